// What a real cluster takes minutes to show, or shows only by chance, against a stand-in for its queue.
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { hashOf } from '../../../../../src/engine/compute/plain-data.ts';
import { ArrayTooLarge, SlurmUnavailable, TooManyJobs } from '../../../../../src/engine/cycle/tasks/slurm/commands.ts';
import { Exchange, FILE_DELAY_MS } from '../../../../../src/engine/cycle/tasks/slurm/exchange.ts';
import { JobArray } from '../../../../../src/engine/cycle/tasks/slurm/job-array.ts';
import { SlurmRunner } from '../../../../../src/engine/cycle/tasks/slurm/runner.ts';
import { slurmSchema } from '../../../../../src/engine/experiment/settings/tasks.ts';
import { scratchFolder } from '../../../../support/scratch.ts';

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

function arrayOf(name = 'w-forecast-a', members = 3) {
  const plan = {
    name,
    family: 'w-forecast',
    command: [],
    members: [...Array(members).keys()],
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

/** Gives the numbers of the tasks that are taken, as a task works its own out. `limits` may change later. */
function enforce(limits) {
  const submit = slurm.submit.getMockImplementation();
  const taken = [];
  slurm.submit.mockImplementation(async (name, indices, command) => {
    if (Math.max(...indices) >= limits.span) throw new ArrayTooLarge('Invalid job array specification');
    if (live().length + indices.length > limits.jobs) throw new TooManyJobs('AssocMaxSubmitJobLimit');
    taken.push(...indices.map((index) => index + Number(command.at(-1))));
    return submit(name, indices);
  });
  return taken;
}

it.each([
  [Infinity, 7],
  [Infinity, 1],
  [6, Infinity],
  [1, Infinity],
  [3, 5],
])('runs each task once with indices below %d and room for %d, across a change of driver', async (span, jobs) => {
  const taken = enforce({ span, jobs });
  const finished = [];
  let tend = arrayOf(undefined, 40);
  for (let task = 0; task < 20; task++) {
    if (task === 9) tend = arrayOf(undefined, 40);
    await tend(...finished);
    expect(live()).toHaveLength(Math.min(jobs, 20 - task));
    queue[task].state = 'COMPLETED';
    finished.push(2 * task, 2 * task + 1);
  }
  expect(taken).toEqual([...Array(20).keys()]);
});

it('submits a failed task of a later array again', async () => {
  const taken = enforce({ span: 2 });
  const tend = arrayOf(undefined, 8);
  await tend();
  queue[3].state = 'FAILED';
  await tend();
  expect(taken).toEqual([0, 1, 2, 3, 3]);
  expect(warnings).toEqual([expect.stringContaining('2_1 (members 6 to 7) ended as FAILED')]);
});

it('leaves a full queue in peace for a minute, and then takes the room that other jobs have made', async () => {
  const limits = { jobs: 2 };
  enforce(limits);
  const tend = arrayOf(undefined, 10);
  await tend();
  limits.jobs = 5;
  slurm.submit.mockClear();
  await tend();
  expect(slurm.submit).not.toHaveBeenCalled();
  vi.advanceTimersByTime(60_000);
  await tend();
  expect(live()).toHaveLength(5);
});

it('waits a while when other jobs take all the room in the middle of a run', async () => {
  const limits = { jobs: 1 };
  enforce(limits);
  const tend = arrayOf();
  await tend();
  [queue[0].state, limits.jobs] = ['COMPLETED', 0];
  await tend(0, 1);
  expect(warnings.at(-1)).toContain('Waiting up to 10 minutes');
  vi.advanceTimersByTime(10 * 60_000);
  await expect(tend(0, 1)).rejects.toThrow('no room for even one task (AssocMaxSubmitJobLimit)');
});

it('stops on a cluster that has turned arrays off', async () => {
  enforce({ span: 0 });
  await expect(arrayOf()()).rejects.toThrow('MaxArraySize above 0');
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
