// Observations that weigh the whole column, in the filters that taper covariances.
import { expect, it } from 'vitest';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { largestDifference, randomProblem, range } from './problems.ts';

const MEMBERS = 9;
const localisation = { distance: 'cartesian', cutoff: 3, vertical: { cutoff: 1.5 } };
const places = range(4).flatMap((x) => range(3).map((height) => [x, height]));
const normals = range(MEMBERS).map((m) => range(places.length).map((i) => Math.sin(7 * m + i * i)));

/** Each observation lies at a domain, and sees its first element. The first `whole` of them weigh the whole column. */
function problemOf(domains, whole) {
  const problem = randomProblem({ members: MEMBERS, domains: places, observations: domains.map((n) => places[n]) });
  problem.observations.element = Int32Array.from(domains, (n) => 3 * n);
  problem.observations.value = Float64Array.from(domains, (n) => 5 + Math.cos(n));
  problem.observations.errorSd.fill(0.3);
  problem.observations.wholeColumn = Int32Array.from(domains, (_, i) => Number(i < whole));
  return problem;
}

const drawsFor = (domains) => ({ draws: { observationNormals: normals.map((row) => domains.map((n) => row[n])) } });

it.each(['LEnKF', 'ENSRF'])('%s gives in one analysis what the two kinds give in turn', async (method) => {
  const [ground, aloft] = [
    [0, 3, 6, 9],
    [2, 4, 5, 11],
  ];
  const together = problemOf([...ground, ...aloft], ground.length);
  await analyse(together, { method, localisation, forgettingFactor: 0.8 }, drawsFor([...ground, ...aloft]));

  const first = problemOf(ground, ground.length);
  await analyse(first, { method, localisation, forgettingFactor: 0.8 }, drawsFor(ground));
  const second = { ...problemOf(aloft, 0), ensemble: first.ensemble.slice() };
  await analyse(second, { method, localisation }, drawsFor(aloft));

  expect(largestDifference(second.ensemble, first.ensemble)).toBeGreaterThan(0.1);
  expect(largestDifference(together.ensemble, second.ensemble)).toBeLessThan(1e-10);
});

it('refuses marks that do not match the observations', async () => {
  const problem = problemOf([0, 3], 1);
  problem.observations.wholeColumn = Int32Array.of(1);
  await expect(analyse(problem, { method: 'LETKF', localisation })).rejects.toThrow(/2 numbers in wholeColumn/);
});
