// File systems and systems that are not at hand, by the errors that they give.
import * as fs from 'node:fs';
import { constants } from 'node:os';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { writeAtomically } from '../../../src/engine/formats/files.ts';
import { removeEmptyFolder, removeFile, removeTree, rename } from '../../../src/engine/formats/moves.ts';
import { runExperiment } from '../../../src/engine/run/run.ts';
import { smallTwin } from '../../console/support.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** Each is called before the function of its name, and may throw. */
const before = vi.hoisted(() => new Map());
vi.mock('node:fs', async (original) => {
  const real = await original();
  const hooked = ['fsyncSync', 'openSync', 'renameSync', 'rmSync', 'rmdirSync'].map((name) => [
    name,
    (...args) => {
      before.get(name)?.(...args);
      return real[name](...args);
    },
  ]);
  return { ...real, ...Object.fromEntries(hooked) };
});

const scratch = scratchFolder();
const { platform } = process;
const actAs = (value) => Object.defineProperty(process, 'platform', { value });
const fail = (code, errno?) => {
  throw Object.assign(new Error(`${code}: injected`), { code, errno });
};
const failSync = (kind, ...fault) =>
  before.set('fsyncSync', (descriptor) => fs.fstatSync(descriptor)[kind]() && fail(...fault));

afterEach(() => {
  before.clear();
  actAs(platform);
  vi.restoreAllMocks();
});

describe.skipIf(platform === 'win32')('syncing', () => {
  it('makes and cycles an experiment where a folder cannot be synced', async () => {
    failSync('isDirectory', 'EINVAL');
    const folder = await smallTwin(scratch('twin'));
    await runExperiment(folder, { cycles: 1, tasks: 1 });
    expect(folder.cycleTimes()).toHaveLength(1);
  });

  it.each([
    ...['ENOTSUP', 'ENOSYS', 'EISDIR', 'EPERM', 'EACCES', 'EBADF'].map((code) => ['isDirectory', code]),
    ['isDirectory', 'UNKNOWN', -constants.errno.EOPNOTSUPP],
    ['isFile', 'EINVAL'],
  ])('writes though what %s gives %s', (kind, code, errno) => {
    failSync(kind, code, errno);
    writeAtomically(scratch('file'), code);
    expect(fs.readFileSync(scratch('file'), 'utf8')).toBe(code);
  });

  it('writes in a folder that cannot be opened', () => {
    before.set('openSync', (path) => path === scratch('drop') && fail('EACCES'));
    writeAtomically(scratch('drop', 'file'), 'text');
    expect(fs.readdirSync(scratch('drop'))).toEqual(['file']);
  });

  it.each([
    ['isDirectory', 'EIO', 'EIO'],
    ['isDirectory', 'ENOSPC', 'the disk is full'],
    ['isDirectory', 'EROFS', 'read-only'],
    ['isFile', 'EIO', 'EIO'],
    ['isFile', 'EBADF', 'EBADF'],
  ])('fails when what %s gives %s', (kind, code, message) => {
    failSync(kind, code);
    expect(() => writeAtomically(scratch('file'), 'text')).toThrow(message);
  });
});

describe('renaming and removing', () => {
  function refuse(name, codes) {
    vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
    before.set(name, () => codes.length && fail(codes.shift()));
  }

  it.each([
    ['renameSync', 'file', (path) => rename(path, scratch('renamed'))],
    ['rmSync', 'file', removeFile],
    ['rmSync', '', removeTree],
    ['rmdirSync', 'empty', removeEmptyFolder],
  ])('outlasts a scanner on Windows: %s of "%s"', (name, entry, move) => {
    fs.mkdirSync(scratch('held', 'empty'), { recursive: true });
    fs.writeFileSync(scratch('held', 'file'), '');
    actAs('win32');
    refuse(name, ['EPERM', 'EACCES', 'EBUSY']);
    move(scratch('held', entry));
    expect(fs.existsSync(scratch('held', entry))).toBe(false);
  });

  it('replaces a file that a reader has open on Windows, and gives up in words if it stays open', () => {
    actAs('win32');
    refuse('renameSync', ['EPERM']);
    writeAtomically(scratch('open', 'file'), 'first');
    refuse('renameSync', Array(1000).fill('EPERM'));
    expect(() => writeAtomically(scratch('open', 'file'), 'second')).toThrow('permission to write is denied');
    expect(fs.readdirSync(scratch('open'))).toEqual(['file']);
    expect(fs.readFileSync(scratch('open', 'file'), 'utf8')).toBe('first');
  });

  it.each([
    ['linux', 'EPERM'],
    ['win32', 'EIO'],
  ])('does not try again on %s after %s', (system, code) => {
    actAs(system);
    refuse('rmSync', [code]);
    expect(() => removeFile(scratch('absent'))).toThrow(code);
  });
});
