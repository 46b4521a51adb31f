// What a real cluster takes minutes to show, or shows only by chance, against a stand-in for its queue.
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { hashOf } from '../../../../src/engine/compute/plain-data.ts';
import { SlurmUnavailable } from '../../../../src/engine/cycle/slurm/commands.ts';
import { Exchange, FILE_DELAY_MS } from '../../../../src/engine/cycle/slurm/exchange.ts';
import { JobArray } from '../../../../src/engine/cycle/slurm/job-array.ts';
import { SlurmRunner } from '../../../../src/engine/cycle/slurm/runner.ts';
import { slurmSchema } from '../../../../src/engine/experiment/task-settings.ts';
import { scratchFolder } from '../../../support/scratch.ts';

const scratch = scratchFolder();
const settings = slurmSchema.parse({ membersPerTask: 2, retries: 1 });

let queue, slurm, warnings, lastId;
beforeEach(() => {
  [queue, warnings, lastId] = [[], [], 0];
  slurm = {
    list: async (prefix) => queue.filter(({ name }) => name.startsWith(prefix)).map((job) => ({ ...job })),
    submit: vi.fn(async (name, tasks) => {
      lastId++;
      queue.push(...tasks.map((task) => ({ name, arrayId: lastId, task, state: 'PENDING' })));
      return lastId;
    }),
    async cancel(ids) {
      for (const job of queue) if (ids.includes(`${job.arrayId}_${job.task}`)) job.state = 'CANCELLED';
    },
  };
  vi.useFakeTimers({ toFake: ['Date'] });
});
afterEach(() => vi.useRealTimers());

function arrayOf(name = 'w-forecast-a') {
  const plan = {
    name,
    family: 'w-forecast',
    command: [],
    members: [0, 1, 2],
    exchange: new Exchange(scratch()),
    settings,
  };
  const array = new JobArray(plan, slurm, (message) => warnings.push(message));
  return (...finished) => array.tend(() => new Set(finished));
}

const live = () => queue.filter(({ state }) => state === 'PENDING').map(({ arrayId, task }) => `${arrayId}_${task}`);

it('resubmits only a task that timed out, and then says what to change', async () => {
  const tend = arrayOf();
  await tend();
  queue[0].state = 'TIMEOUT';
  await tend(0);
  expect(live()).toEqual(['1_1', '2_0']);
  queue[2].state = 'TIMEOUT';
  await expect(tend(0)).rejects.toThrow(
    /2_0 \(members 0 to 1\) ended as TIMEOUT, on attempt 2 of 2. Raise slurm.timeLimitMinutes/,
  );
});

it.each(['completed', 'forgotten'])('waits for the files of a %s task before it takes them for lost', async (fate) => {
  const tend = arrayOf();
  await tend();
  for (const job of queue) job.state = 'COMPLETED';
  if (fate === 'forgotten') queue.length = 0;
  await tend();
  vi.advanceTimersByTime(FILE_DELAY_MS - 1);
  await tend(0, 1);
  expect(live()).toEqual([]);
  vi.advanceTimersByTime(2);
  await tend(0, 1);
  expect(live()).toEqual(['2_1']);
});

it('does not submit again after an sbatch that went through but did not answer', async () => {
  const submit = slurm.submit.getMockImplementation();
  slurm.submit.mockImplementationOnce(async (...args) => {
    await submit(...args);
    throw new SlurmUnavailable('Socket timed out');
  });
  const tend = arrayOf();
  await expect(tend()).rejects.toThrow('timed out');
  await tend();
  expect(live()).toEqual(['1_0', '1_1']);
});

it("cancels the double that a dead driver's sbatch submits late, and jobs of other settings", async () => {
  await arrayOf('w-forecast-old')();
  const tend = arrayOf();
  await tend();
  await slurm.submit('w-forecast-a', [0, 1]);
  await tend();
  expect(live()).toEqual(['2_0', '2_1']);
});

it('warns of a job that can never start', async () => {
  const tend = arrayOf();
  await tend();
  [queue[0].reason, queue[1].reason] = ['PartitionTimeLimit', 'Priority'];
  await tend();
  expect(warnings).toEqual([expect.stringContaining('never start job 1: PartitionTimeLimit')]);
});

it('keeps outcomes for the same inputs, whatever the Slurm settings, and for no others', async () => {
  const submit = slurm.submit.getMockImplementation();
  slurm.submit.mockImplementation(async (name, tasks, command) => {
    new Exchange(command[3]).write('outcome-0', { outcome: { submission: lastId + 1 }, device: 'wasm' });
    return submit(name, tasks);
  });
  const submissionFor = async (seed, value, more = {}) => {
    const runner = new SlurmRunner(
      { ...settings, ...more },
      { model: { kind: 'builtin' }, seed },
      { folder: scratch(), warn() {} },
      slurm,
    );
    const items = [{ member: { index: 0, variables: { state: Float32Array.of(value) } } }];
    return (await runner.run({ job: 'forecast', common: {}, items }, () => {}))[0].submission;
  };
  expect([await submissionFor(1, 0), await submissionFor(1, 0, { partition: 'other' })]).toEqual([1, 1]);
  expect([await submissionFor(2, 0), await submissionFor(2, 1)]).toEqual([2, 3]);
  expect(hashOf({ a: 1, b: [2], c: undefined })).toBe(hashOf({ b: [2], a: 1 }));
});
