// Whatever is done to an experiment between its cycles, an ensemble meets each report once.
import { writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { branchExperiment } from '../../../src/engine/experiment/branch.ts';
import { createExperiment } from '../../../src/engine/experiment/create.ts';
import { exportCycles } from '../../../src/engine/experiment/export.ts';
import { editSettings } from '../../../src/engine/experiment/settings/edit.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../../../src/engine/formats/netcdf/write.ts';
import { formatTime, HOUR_MS } from '../../../src/engine/formats/time.ts';
import { FATE_NAMES } from '../../../src/engine/observations/fates.ts';
import { replayExperiment } from '../../../src/engine/run/replay.ts';
import { eventsOf, tinyTwin, warningsIn } from '../../support/experiments.ts';
import { at, reportsAt, START_MS } from '../../support/feeds.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
/** Every window's ends fall on one of these. */
const HOURS = Array.from({ length: 700 }, (_, n) => n / 2 - 6);
const SEEDS = Array.from({ length: 2 * Number(process.env.FUZZ_FACTOR ?? 1) }, (_, n) => n + 1);
const ignore = () => {};

function started(name) {
  writeFileSync(scratch('buoys.csv'), reportsAt(...HOURS));
  return tinyTwin(scratch(name), { cycles: 1, obs: [scratch('buoys.csv')], set: ['model.physics=dry', 'twin=null'] });
}

/** The hours of a cycle's reports. */
function hoursIn(folder, timeMs) {
  const feedback = folder.feedback(timeMs);
  expect(feedback.fate.every((fate) => fate in FATE_NAMES)).toBe(true);
  return Array.from(feedback.timeMs, (ms) => (ms - START_MS) / HOUR_MS).sort((a, b) => a - b);
}

/** Takes the cycles that led to an ensemble. A report may be missing only before a window that was set to be short. */
function expectOneFateEach(cycles, story) {
  let waiting = HOURS.filter((hour) => hour >= -3);
  for (const { folder, timeMs } of cycles) {
    const { lengthHours, windowHours = lengthHours } = folder.record(timeMs).run.settings.timing;
    const hour = (timeMs - START_MS) / HOUR_MS;
    const due = waiting.filter((one) => one < hour + windowHours / 2);
    waiting = waiting.slice(due.length);
    const expected = due.filter((one) => windowHours === lengthHours || one >= hour - windowHours / 2);
    expect(hoursIn(folder, timeMs), `${story.join('\n')}\nat ${formatTime(timeMs)}`).toEqual(expected);
  }
}

it.each(SEEDS)('gives each report one fate through branches, restarts and changes of timing: seed %i', async (seed) => {
  const random = new RandomStream({ seed, purpose: 'one fate' });
  const oneOf = (choices) => choices[Math.floor(random.uniform() * choices.length)];
  const anyTiming = () => {
    const lengthHours = oneOf([1, 2, 3, 6, 12, 12]);
    const outputStepHours = oneOf([1, 2, 3].filter((step) => lengthHours % step === 0));
    const windowHours = oneOf([undefined, undefined, lengthHours, Math.ceil(lengthHours / 3)]);
    const incremental = lengthHours % 2 === 0 && oneOf([false, true]);
    return { timing: { lengthHours, outputStepHours, windowHours }, increments: { incremental } };
  };
  const edit = (changes) =>
    editSettings(
      folder,
      Object.entries(changes).map(([key, value]) => ({ path: [key], value })),
    );
  const assignments = (changes) => Object.entries(changes).map(([key, value]) => `${key}=${JSON.stringify(value)}`);
  const own = (lastMs = Infinity) =>
    folder.cycleTimes().flatMap((timeMs) => (timeMs <= lastMs ? { folder, timeMs } : []));

  let folder = await started(`seed-${seed}`);
  let ancestors = [];
  const story = [];
  const leaveFor = (next, timeMs) => void ([ancestors, folder] = [[...ancestors, ...own(timeMs)], next]);
  const steps = {
    resume: (changes) => void edit(changes),
    back: (changes, timeMs) => (edit(changes), timeMs),
    async branch(changes, timeMs, path) {
      const request = { cycle: formatTime(timeMs), set: assignments(changes) };
      leaveFor(await branchExperiment(folder, path, request, ignore), timeMs);
    },
    async restart(changes, timeMs, path) {
      const initial = exportCycles(folder, 'restart', formatTime(timeMs), `${path}.nc`);
      leaveFor(await createExperiment(path, { initial, set: assignments(changes) }, ignore), timeMs);
    },
  };

  await eventsOf(folder);
  const order = [...Object.keys(steps), ...Object.keys(steps)].map((name) => [random.uniform(), name]).sort();
  for (const [, name] of order) {
    const [changes, timeMs, later] = [anyTiming(), oneOf(folder.cycleTimes()), oneOf([undefined, anyTiming()])];
    story.push(`${name} from ${formatTime(timeMs)}: ${JSON.stringify([changes, later])}`);
    const backMs = await steps[name](changes, timeMs, scratch(`seed-${seed}-${story.length}`));
    await eventsOf(folder, {
      cycles: own(backMs).length + 2,
      backTo: backMs && formatTime(backMs),
      onEvent: ({ type }) => type === 'cycle' && later && edit(later),
    });
    expectOneFateEach([...ancestors, ...own()], story);
  }
});

it('goes on from a restart without the end of its window, and warns of a gap that the settings ask for', async () => {
  const parent = await started('parent');
  await eventsOf(parent);
  const { attributes, dimensions, variables } = readNetcdf(parent.cycleFile(at(0), 'restart'));
  delete variables.window_end_hours;
  delete attributes.windlass_sha256;
  writeFileSync(scratch('old.nc'), Buffer.concat([...encodeNetcdf({ attributes, dimensions, variables })]));
  const request = { initial: [scratch('old.nc')], cycles: 3, set: ['timing.lengthHours=12'] };
  const folder = await createExperiment(scratch('old'), request, ignore);
  const onEvent = ({ type }) =>
    type === 'cycle' && editSettings(folder, [{ path: ['timing', 'windowHours'], value: 6 }]);
  expect(warningsIn(await eventsOf(folder, { onEvent }))).toEqual([
    expect.stringContaining('from 2001-01-15T18:00:00Z to 2001-01-15T21:00:00Z lie in no window'),
  ]);
  expect(hoursIn(folder, at(12))).toEqual(HOURS.filter((hour) => hour >= 3 && hour < 18));
  expect(await replayExperiment(folder, scratch('replayed'), { tasks: 1, cycles: 1 })).toEqual({ cycles: 1 });
});
