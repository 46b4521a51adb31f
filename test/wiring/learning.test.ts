// What a cycle learns must reach the next one, through the restart as well as in memory.
import { beforeAll, expect, it } from 'vitest';
import { readNetcdf } from '../../src/engine/index.ts';
import { largestDifference, relativeError } from '../support/numbers.ts';
import { analysisOf, dot, experimentRunner, minus } from './support.ts';

const cycled = experimentRunner();
const CYCLES = 10;
const LEARNING = ['modelError.learningDays=1', 'adaptiveInflation.least=0.9'];
const CHECKS_OFF = ['quality.backgroundCheckSigmas=100', 'quality.biasMemoryDays=0'];

/** A steady high over the Pacific, which the model does not keep by itself. */
const high = Array.from({ length: CYCLES }, (_, cycle) =>
  Array.from({ length: 25 }, (_, n) => ({
    ...{ station: `S${n}`, hours: 6 * cycle, value: 1018, error: 0.5 },
    ...{ latDeg: 4 * (n % 5) - 8, lonDeg: 190 + 4 * Math.floor(n / 5) },
  })),
).flat();
const run = (set, request = {}) => cycled({ obs: [high], cycles: CYCLES, set: [...CHECKS_OFF, ...set], ...request });
const restartOf = (folder, cycle) => folder.cycleFile(folder.cycleTimes()[cycle], 'restart');

let plain, learning;
beforeAll(async () => {
  [plain, learning] = [await run([]), await run(LEARNING)];
});

it('a share of the first increment that counts is stored, and reaches the next background', async () => {
  const corrected = await run(LEARNING.slice(0, 1), { cycles: 8 });
  const backgroundOf = (folder, cycle) => {
    const { temperature, temperature_increment } = analysisOf(folder, cycle);
    return minus(temperature, temperature_increment);
  };
  expect(backgroundOf(corrected, 6)).toEqual(backgroundOf(plain, 6));
  const lesson = analysisOf(plain, 6).temperature_increment.map((kelvin) => Math.max(-1.5, Math.min(kelvin, 1.5)));
  // Six hours of a day give the weight 1 − exp(−1/4). The two files order their points differently.
  const weight = -Math.expm1(-1 / 4);
  const hourly = readNetcdf(restartOf(corrected, 6)).variables.model_error_hourly_temperature.values;
  expect(largestDifference(hourly.toSorted(), lesson.map((kelvin) => (weight * kelvin) / 6).toSorted())).toBeLessThan(
    1e-6,
  );
  // Gravity waves carry off much of a tropical warming, but what stays has its sign.
  const share = dot(minus(backgroundOf(corrected, 7), backgroundOf(plain, 7)), lesson) / dot(lesson, lesson);
  expect(share).toBeGreaterThan(0);
  expect(share).toBeLessThan(weight);
});

it('the learned inflation multiplies the spread of the next analysis, and leaves its mean', async () => {
  const [inflated, flat] = [learning, plain].map((folder) => analysisOf(folder, 1));
  const factors = inflated.adaptive_inflation;
  expect(
    largestDifference(
      factors,
      factors.map(() => 1),
    ),
  ).toBeGreaterThan(0.01);
  const expected = flat.temperature_spread.map((spread, at) => spread * factors[at % factors.length]);
  expect(relativeError(inflated.temperature_spread, expected)).toBeLessThan(
    0.3 * relativeError(flat.temperature_spread, expected),
  );
  expect(Math.max(...minus(inflated.temperature, flat.temperature).map(Math.abs))).toBeLessThan(1e-3);
});

it('a run from a restart goes on with what was learned, to the bit', async () => {
  const resumed = await run([], { initial: [restartOf(learning, 7)], cycles: 2, obs: [] });
  const [own, whole] = [restartOf(resumed, 1), restartOf(learning, 9)].map((path) => readNetcdf(path).variables);
  expect(Object.keys(own)).toEqual(expect.arrayContaining(['model_error_hourly_temperature', 'adaptive_inflation']));
  expect(own).toEqual(whole);
});

it('what was learned is dropped when its setting is turned off', async () => {
  const resumed = await run(['modelError=null', 'adaptiveInflation=null'], {
    initial: [restartOf(learning, 7)],
    cycles: 1,
  });
  expect(
    Object.keys(readNetcdf(restartOf(resumed, 0)).variables).filter((name) => /^(model_error|adaptive)/.test(name)),
  ).toEqual([]);
});
