// The lock between machines that change their names, restart, or are alike. Each is a fresh copy of the module.
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';

const machine = vi.hoisted(() => ({}));
vi.mock('node:os', async (original) => ({
  ...(await original()),
  hostname: () => machine.name,
  uptime: () => machine.uptimeSeconds,
}));
vi.mock('node:fs', async (original) => {
  const real = await original();
  const readFileSync = (path, ...rest) => {
    if (process.platform === 'darwin' && /^\/(proc|etc)\//.test(path)) throw new Error('macOS has no such file');
    const ids = { '/proc/sys/kernel/random/boot_id': machine.boot, '/etc/machine-id': machine.id?.replaceAll('-', '') };
    return ids[path] ? `${ids[path]}\n` : real.readFileSync(path, ...rest);
  };
  return { ...real, readFileSync };
});
vi.mock('node:child_process', () => ({
  execFileSync: (program) =>
    program.endsWith('sysctl') ? `${machine.boot}\n` : `{\n  "IOPlatformUUID" = "${machine.id}"\n}\n`,
}));

const scratch = scratchFolder();
const { platform } = process;
/** Above the largest that Linux or macOS gives out. */
const DEAD_PID = 2 ** 22 + 1;
afterEach(() => Object.defineProperty(process, 'platform', { value: platform }));

function processOn(changes = {}) {
  Object.assign(machine, changes);
  vi.resetModules();
  return import('../../../src/engine/experiment/lock.ts');
}

describe.runIf(platform === 'linux').each([
  ['Linux', 'linux', {}],
  ['macOS', 'darwin', {}],
  ['Linux, as the first release wrote it', 'linux', { boot: undefined, machine: undefined, token: undefined }],
])('a lock on %s', (_, system, older) => {
  const isOlder = 'token' in older;

  async function locked(changes = {}) {
    Object.defineProperty(process, 'platform', { value: system });
    const folder = mkdtempSync(scratch('run-'));
    const run = await processOn({ name: 'laptop', boot: randomUUID(), id: randomUUID(), uptimeSeconds: 3600 });
    const release = run.takeLock(folder);
    const path = join(folder, 'run.lock');
    writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, 'utf8')), ...older, ...changes }));
    const minuteAgo = new Date(Date.now() - 60_000);
    utimesSync(path, minuteAgo, minuteAgo);
    return { folder, path, run, release };
  }

  it.skipIf(isOlder)('stays with its run when the name changes, and does not give the machine id away', async () => {
    const { folder, path, run, release } = await locked();
    expect(readFileSync(path, 'utf8').replaceAll('-', '')).not.toContain(machine.id.replaceAll('-', ''));
    machine.name = 'laptop.campus';
    run.checkLockHeld(folder);
    release();
    expect(readdirSync(folder)).toEqual([]);
  });

  it("is known as this machine's under the new name", async () => {
    const { folder } = await locked();
    const other = await processOn({ name: 'laptop.campus' });
    expect(other.lockHolder(folder)).toEqual({ pid: process.pid, host: 'laptop.campus' });
    expect(() => other.takeLock(folder)).toThrow(/Stop it first\.$/);
  });

  it.each([
    ['a change of name', { name: 'laptop.campus' }],
    ['a restart', { boot: randomUUID(), uptimeSeconds: 30 }],
    ...(isOlder ? [] : [['both', { name: 'laptop.campus', boot: randomUUID(), uptimeSeconds: 30 }]]),
  ])('is taken from a dead run at once after %s', async (_, changes) => {
    const { folder, run } = await locked({ pid: DEAD_PID });
    const next = await processOn(changes);
    next.takeLock(folder);
    next.checkLockHeld(folder);
    expect(() => run.checkLockHeld(folder)).toThrow('no longer holds the lock');
  });

  it.each([
    ['of the same name', { id: randomUUID() }],
    ['made from the same image', { name: 'node2' }],
    ['alike in both', {}],
    ['that has just started', { name: 'node2', id: randomUUID(), uptimeSeconds: 30 }],
  ])('is respected by another machine %s', async (_, changes) => {
    const { folder } = await locked({ pid: DEAD_PID });
    const other = await processOn({ boot: randomUUID(), ...changes });
    expect(() => other.takeLock(folder)).toThrow(/on laptop is running .* wait 5 minutes/);
  });
});
