// Each quicker way to an analysis, against the general one.
import { expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { createSorter, Tournament } from '../../../src/engine/filters/methods/serial-order.ts';
import { largestDifference, randomProblem, range } from './problems.ts';

const random = new RandomStream({ seed: 1, purpose: 'shortcut test' });
const below = (limit) => Math.floor(limit * random.uniform());

it.each(['LETKF', 'LESTKF', 'LSEIK'])('shares layers among the levels of a column in the %s', async (method) => {
  const count = 90;
  const make = () => {
    const problem = randomProblem({
      members: 9,
      domains: range(8).flatMap((x) => range(5).map((level) => [3 * x, 0.7 * level])),
      observations: range(count).map((i) => [15 * (i / count) ** 2, [0, 0, 1, (i * 0.618) % 2][i % 4]]),
    });
    const { errorSd } = problem.observations;
    const errorCovariance = Float64Array.from(range(count ** 2), (at) => errorSd[at / (count + 1)] ** 2 || 0);
    return { ...problem, observations: { ...problem.observations, errorCovariance } };
  };
  const filter = { method, localisation: { distance: 'cartesian', cutoff: 4, vertical: { cutoff: 1.4 } } };
  const [layered, singly] = [make(), make()];
  // The full error model takes every observation by itself.
  expect(await analyse(layered, filter)).toEqual(await analyse(singly, { ...filter, errorModel: 'full' }));
  expect(largestDifference(layered.ensemble, singly.ensemble)).toBeLessThan(1e-12);
  expect(largestDifference(layered.ensemble, make().ensemble)).toBeGreaterThan(0.1);
});

it.each([1, 64, 65, 5000])('finds the first least of %i values as they change', (length) => {
  const values = Float64Array.from(range(length), () => below(50));
  const tournament = new Tournament(values);
  for (let turn = 0; turn < 100; turn++) {
    const least = tournament.least();
    expect(least).toBe(values.indexOf(Math.min(...values)));
    for (const place of [least, below(length)]) {
      values[place] = place === least ? Infinity : below(50) - turn / 4;
      tournament.changed(place);
    }
  }
});

it('sorts few steps and many', () => {
  const sort = createSorter(10_000);
  for (const count of [0, 2, 500, 3, 9000]) {
    const numbers = Int32Array.from(new Set([9999, 31, 0, ...range(count).map(() => below(10_000))]));
    const wanted = numbers.slice().sort();
    sort(numbers, numbers.length);
    expect(numbers).toEqual(wanted);
  }
});
