// What differs between Node and Electron as a host, on a stand-in that has Electron's limits.
import { existsSync, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { openingOf, withMacPrograms } from '../../src/main/desktop/host.ts';
import { PATIENCE, smallTwin } from '../console/support.ts';
import { SMALL_TWIN } from '../support/cli.ts';
import { storedBits } from '../support/digests.ts';
import {
  buildStandIn,
  packagedCommand,
  startAsNode,
  STAND_IN_NEEDS,
  startApplication,
} from '../support/electron/host.ts';
import { describeIf } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const set = (...settings) => settings.flatMap((setting) => ['--set', setting]);

describeIf(STAND_IN_NEEDS, "under Electron's conditions", () => {
  let electron;
  beforeAll(() => void (electron = buildStandIn(scratch('electron'))));

  async function windlass(words, env = {}) {
    const { code, output } = await packagedCommand(electron, words, env);
    expect(code, output).toBe(0);
    return output;
  }

  it('the stand-in has the mark and the cap on a buffer, in threads too', async () => {
    const inThread = 'console.log(process.versions.electron); new SharedArrayBuffer(2 ** 31)';
    const { output } = await startAsNode(electron, ['-e', `new worker_threads.Worker('${inThread}', { eval: true })`])
      .ended;
    expect(output).toMatch(/^45\./m);
    expect(output).toContain('Array buffer allocation failed');
  });

  it("the package's command line takes its arguments, and the kernels get their memory", async () => {
    expect(await windlass(['doctor', '--device', 'native'])).toContain('Check: passed');
  });

  it.each([
    ['LETKF', set('increments.incremental=true')],
    ['LESTKS', set('filter.method=LESTKF', 'filter.smootherLag=1')],
  ])('an ensemble larger than one buffer gives the same bits with the %s', async (name, words) => {
    // This holds two members of the filter's ensemble, or six of one field.
    const caps = { whole: 2 ** 30, split: 400_000 };
    for (const [how, bytes] of Object.entries(caps)) {
      const folder = scratch(`${name}-${how}`);
      await windlass(['init', folder, ...SMALL_TWIN, '--members', 11, ...words]);
      // The second run reads the ensemble back.
      for (const cycles of [1, 2])
        await windlass(['run', folder, '--cycles', cycles], { STAND_IN_MOST_BUFFER_BYTES: bytes });
    }
    expect(storedBits(scratch(`${name}-split`))).toEqual(storedBits(scratch(`${name}-whole`)));
  });

  it("a run beyond Electron's pool of arrays is refused, with the way round it", async () => {
    const large = set('model.truncation=85', 'model.levels=40');
    const env = { WINDLASS_MEMORY_GIB: '500' };
    await windlass(['init', scratch('large'), '--example', 'twin', '--members', 600, ...large], env);
    expect(await packagedCommand(electron, ['run', scratch('large')], env)).toEqual({
      code: 2,
      output: expect.stringMatching(/desktop application allows 16\.0 GiB.*"npx windlass run"/),
    });
  });

  it.each(['SIGINT', 'SIGTERM', 'SIGHUP'])('%s stops the run and ends the application', async (signal) => {
    const { path } = await smallTwin(scratch(signal), { cycles: 10_000 });
    const { child, ended } = startApplication(electron, [path, '--windlass-start']);
    await expect.poll(() => lockHolder(path), PATIENCE).toBeTruthy();
    child.kill(signal);
    expect((await ended).code).toBe(0);
    expect(existsSync(resolve(path, 'run.lock'))).toBe(false);
  });

  it("the package's command line opens the package's own window", async () => {
    const env = { DISPLAY: ':0', WINDLASS_DATA: scratch('data') };
    const { path } = await smallTwin(scratch('shown'));
    const { child, ended } = startAsNode(electron, [packageFile('bin', 'windlass.js'), path], env);
    // The application notes what it has opened.
    await expect.poll(() => existsSync(scratch('data', 'console.json')), PATIENCE).toBe(true);
    child.kill();
    expect(await ended).toEqual({ code: 0, output: '' });
  });

  it('an AppImage is refused for Slurm, whose nodes cannot see into it', async () => {
    const path = scratch('cluster');
    await windlass(['init', path, ...SMALL_TWIN, ...set('executor=slurm')]);
    expect(await packagedCommand(electron, ['run', path], { APPDIR: scratch('electron') })).toEqual({
      code: 2,
      output: expect.stringMatching(/inside an AppImage.*tar\.gz/),
    });
  });

  it('an application started from an icon takes relative paths from the home folder', async () => {
    mkdirSync(scratch('home'));
    const { child, ended, call } = startApplication(electron, [], { cwd: '/', env: { HOME: scratch('home') } });
    expect((await call('browse')).result.path).toBe(scratch('home'));
    child.kill();
    await ended;
  });
});

describe("the application's arguments", () => {
  it.each([
    [['--no-sandbox', 'day'], resolve('day')],
    [[packageFile(), '--no-sandbox'], undefined],
    [[packageFile(), 'day'], resolve('day')],
    [[packageFile(), '--windlass-experiment=/a b'], resolve('/a b')],
  ])('%j name the experiment', (words, path) => {
    expect(openingOf(words)).toEqual({ path, start: false });
  });
});

it.skipIf(process.platform === 'win32')("adds the package managers' folders after the user's own on macOS", () => {
  expect(withMacPrograms('/usr/local/bin:/usr/bin')).toBe('/usr/local/bin:/usr/bin:/opt/homebrew/bin:/opt/local/bin');
});
