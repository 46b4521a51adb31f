// The ways in which a GPU is driven, on the CPU.
import { afterAll, expect, it } from 'vitest';
import { runCycle, stateAfter } from '../../../../src/engine/cycle/cycle.ts';
import { ModelTasks } from '../../../../src/engine/cycle/tasks/model-tasks.ts';
import { startWorkers } from '../../../../src/engine/cycle/tasks/runner.ts';
import { Twin } from '../../../../src/engine/cycle/twin.ts';
import { windowAfter } from '../../../../src/engine/cycle/window.ts';
import { settingsSchema } from '../../../../src/engine/experiment/settings/schema.ts';
import { TRUTH_INDEX } from '../../../../src/engine/models/model.ts';
import { largestDifference } from '../../../support/numbers.ts';

const settings = settingsSchema.parse({
  start: '2001-01-15',
  members: 4,
  model: { truncation: 21, levels: 5 },
  twin: { stations: 50 },
  increments: { incremental: true },
  failedMember: 'replace',
});
const pool = startWorkers(1);
afterAll(() => pool.close());

/** Two cycles, in the first of which member 1 blows up. */
async function cycled(asGpu) {
  const tasks = await ModelTasks.open(pool, settings, 'auto', { folder: '', warn() {} });
  let deviceJobs = 0;
  if (asGpu) {
    tasks.model.batchSize = 3;
    tasks.threads.runOnDevice = (job) => (deviceJobs++, pool.run('deviceDomains', job, 0));
  }
  const [truth, ...members] = await tasks.initialMembers(
    [TRUTH_INDEX, 0, 1, 2, 3],
    Date.UTC(2001, 0, 14, 18),
    undefined,
    () => {},
  );
  members[1].variables.vorticity[7] = NaN;
  const setup = { settings, tasks, sources: [], twin: new Twin(settings.twin, 1), warn() {} };
  const cycle = (state) => runCycle(setup, state, windowAfter(state.truth.timeMs, settings), () => () => {});
  const result = await cycle(stateAfter(await cycle({ members, truth })));
  return {
    ...result.background,
    ...result.updated,
    mean: (await result.updated.moments).mean,
    deviceJobs,
    ...tasks.report(),
  };
}

it('gives the same cycles in batches, which the truth and a blown-up member share, with the filter on the device', async () => {
  const [cpu, gpu] = [await cycled(false), await cycled(true)];
  expect(gpu.deviceJobs).toBeGreaterThan(0);
  expect(gpu.failedMembers).toMatchObject([{ member: 1 }]);
  expect(largestDifference(gpu.truth.fields.levels.temperature, cpu.truth.fields.levels.temperature)).toBeLessThan(
    0.01,
  );
  // A hundredth of a report's error.
  expect(largestDifference(gpu.mean.surface_pressure, cpu.mean.surface_pressure)).toBeLessThan(1);
  const [first, second] = gpu.members.map(({ member }) => member.variables.vorticity);
  expect([first.buffer instanceof SharedArrayBuffer, second.byteOffset]).toEqual([true, first.byteLength]);
});
