import { readFileSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { takeLock } from '../../src/engine/experiment/lock.ts';
import { ConsoleService } from '../../src/main/service/service.ts';
import { PATIENCE, smallTwin } from '../console/support.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
vi.stubEnv('WINDLASS_DATA', scratch('data'));

function open(path) {
  const service = new ConsoleService(path);
  onTestFinished(() => service.close());
  return service;
}

it.each([
  ['constructor', {}, 'no such call'],
  ['start', { cycles: 1.5 }, 'Bad request'],
  ['start', { device: 'gpu' }, 'Bad request'],
  ['openExample', { name: '../twin' }, 'Bad request'],
  ['cycleMap', { time: 'yesterday' }, 'Bad request'],
  ['records', {}, 'No experiment is open'],
])('refuses %s with %j', async (method, request, reason) => {
  expect((await open().call(method, request)).error).toContain(reason);
});

it("makes an example among the user's data and opens it", async () => {
  const service = open();
  await service.call('openExample', { name: 'twin' });
  expect(service.state.experiment).toMatchObject({ path: scratch('data', 'examples', 'twin'), cyclesDone: 0 });
});

it('runs to the plan, and further when asked', async () => {
  const folder = await smallTwin(scratch('run'), { cycles: 1 });
  const service = open(folder.path);
  service.startIfUnfinished();
  expect((await service.call('start', {})).error).toContain('running already');
  await expect.poll(() => service.state.run, PATIENCE).toBeNull();
  expect((await service.call('start', {})).error).toContain('Ask for more');
  await service.call('start', { cycles: 2 });
  await expect.poll(() => service.state.run, PATIENCE).toBeNull();
  expect(service.state).toMatchObject({ failure: null, experiment: { cyclesDone: 2 } });
  expect((await service.call('records', {})).result).toEqual(folder.cycleTimes().map((time) => folder.record(time)));
});

it("sees another process's run, and gives the engine's reason for not joining it", async () => {
  const { path } = await smallTwin(scratch('locked'));
  const service = open(path);
  onTestFinished(takeLock(path));
  await expect.poll(() => service.state.experiment.otherRun?.pid, PATIENCE).toBe(process.pid);
  await service.call('start', {});
  await expect.poll(() => service.state.failure ?? '', PATIENCE).toContain('is running this experiment');
});

it('reports settings that cannot be read until they are mended', async () => {
  const { path, settingsFile } = await smallTwin(scratch('edited'));
  const service = open(path);
  const text = readFileSync(settingsFile, 'utf8');
  writeFileSync(settingsFile, `${text}\nmembres: 3\n`);
  await expect.poll(() => service.state.failure ?? '', PATIENCE).toContain('membres');
  writeFileSync(settingsFile, text);
  await expect.poll(() => service.state.failure, PATIENCE).toBeNull();
});
