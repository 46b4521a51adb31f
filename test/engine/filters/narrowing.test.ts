import { expect, it } from 'vitest';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { geometryOf, Localiser } from '../../../src/engine/filters/localisation.ts';
import { parseFilterSettings } from '../../../src/engine/filters/methods.ts';
import { largestDifference, randomProblem, range } from './problems.ts';

/** A dense square of observations around the first domain, and two lone ones beside the second. */
const observations = [...range(41 * 41).map((n) => [(n % 41) - 20, Math.floor(n / 41) - 20]), [1000, 3], [1010, 0]];
const problemOf = () =>
  randomProblem({
    members: 6,
    domains: [
      [0, 0],
      [1000, 0],
    ],
    observations,
  });
const filterOf = (localisation, method = 'LETKF') => ({
  method,
  localisation: { distance: 'cartesian', cutoff: 20, ...localisation },
});

function weightSums(narrowing, problem = problemOf()) {
  const { localisation } = parseFilterSettings(filterOf({ narrowing }));
  const localiser = new Localiser(geometryOf(problem, localisation), localisation);
  return [0, 1].map((domain) => range(localiser.select(domain)).reduce((sum, k) => sum + localiser.weightOf(k), 0));
}

it('narrows to the wanted sum of weights where observations are dense, and nowhere else', () => {
  const [wide, narrow] = [weightSums(undefined), weightSums({ weightSum: 50 })];
  expect(wide[0]).toBeGreaterThan(150);
  expect(narrow[0]).toBeCloseTo(50, 1);
  expect(narrow[1]).toBe(wide[1]);
});

it('gives the analysis of the shortest cutoff once it reaches that', async () => {
  const [narrowed, short] = [problemOf(), problemOf()];
  await analyse(narrowed, filterOf({ narrowing: { weightSum: 1.5, least: 0.25 } }));
  await analyse(short, filterOf({ cutoff: 5 }));
  const domain = (n, { ensemble }) => ensemble.filter((_, at) => Math.floor((at % 6) / 3) === n);
  expect(largestDifference(domain(0, narrowed), domain(0, short))).toBeLessThan(1e-10);
  expect(largestDifference(domain(1, narrowed), domain(1, short))).toBeGreaterThan(1e-3);
});

it('counts only the observations that weigh the whole column, if there are any', () => {
  const problem = problemOf();
  problem.observations.wholeColumn = Int32Array.from(observations, (_, i) => Number(i % 10 === 0));
  expect(weightSums({ weightSum: 50 }, problem)).toEqual(weightSums(undefined));
});

it.each(['LEnKF', 'ENSRF'])('is refused by %s, which tapers covariances', (method) => {
  expect(() => parseFilterSettings(filterOf({ narrowing: { weightSum: 50 } }, method))).toThrow(
    /narrowing.*symmetric/s,
  );
});
