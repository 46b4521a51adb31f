import { describe, expect, it } from 'vitest';
import { analyse, type AnalysisContext } from '../../../src/engine/filters/analyse.ts';
import type { FilterInput } from '../../../src/engine/filters/methods.ts';
import type { Problem } from '../../../src/engine/filters/problem.ts';
import {
  DOMAIN_ELEMENTS,
  kalmanUpdate,
  largestDifference,
  line,
  momentsDifference,
  momentsOf,
  randomProblem,
  range,
} from './problems.ts';

const GLOBAL = { method: 'LETKF', localisation: { distance: 'cartesian', weight: 'uniform', cutoff: 1e9 } } as const;
const LOCAL = { method: 'LETKF', localisation: { distance: 'cartesian', cutoff: 2.5 } } as const;

const problemOf = (members: number, observations: number) =>
  randomProblem({ members, domains: line(8), observations: line(observations) });
const moments = ({ members, ensemble, laggedEnsembles = [] }: Problem) =>
  momentsOf(members, ensemble, ...laggedEnsembles);

async function analysed(given: Problem, settings: FilterInput, context?: AnalysisContext): Promise<Problem> {
  const problem = structuredClone(given);
  await analyse(problem, settings, context);
  return problem;
}

describe('without localisation, the mean and covariance are the Kalman filter’s', () => {
  it.each([2, 5, 12, 41].flatMap((members) => [0, 1, 8, 9, 10, 45].map((count) => [members, count])))(
    'for %i members and %i observations',
    async (members, count) => {
      const problem = problemOf(members, count);
      const { mean, covariance } = moments(problem);
      const inflated = { mean, covariance: covariance.map((row) => row.map((x) => x / 0.8)) };
      const actual = moments(await analysed(problem, { ...GLOBAL, forgettingFactor: 0.8 }));
      expect(momentsDifference(actual, kalmanUpdate(inflated, problem.observations))).toBeLessThan(1e-12);
    },
  );

  it.each([12, 24])('for %i observations a thousand times as accurate as the ensemble', async (count) => {
    const problem = problemOf(30, count);
    problem.observations.errorSd.fill(1e-3);
    const wanted = kalmanUpdate(moments(problem), problem.observations);
    expect(momentsDifference(moments(await analysed(problem, GLOBAL)), wanted)).toBeLessThan(1e-7);
  });

  it('for correlated errors', async () => {
    const problem = problemOf(10, 13);
    const { errorSd } = problem.observations;
    problem.observations.errorCovariance = Float64Array.from(
      range(13).flatMap((i) => range(13).map((j) => errorSd[i] * errorSd[j] * 0.7 ** Math.abs(i - j))),
    );
    const actual = moments(await analysed(problem, { ...GLOBAL, errorModel: 'full' }));
    expect(momentsDifference(actual, kalmanUpdate(moments(problem), problem.observations))).toBeLessThan(1e-12);
  });

  it('for an earlier ensemble, up to the lag', async () => {
    const problem = problemOf(10, 13);
    const older = problem.ensemble.map(Math.cos);
    problem.laggedEnsembles = [problem.ensemble.map(Math.sin), older];
    const { ensemble, laggedEnsembles = [] } = await analysed(problem, { ...GLOBAL, smootherLag: 1 });
    const wanted = kalmanUpdate(momentsOf(10, problem.ensemble, problem.laggedEnsembles[0]), problem.observations);
    expect(momentsDifference(momentsOf(10, ensemble, laggedEnsembles[0]), wanted)).toBeLessThan(1e-12);
    expect(laggedEnsembles[1]).toEqual(older);
  });

  it('after a random rotation, which its key decides', async () => {
    const problem = problemOf(10, 13);
    const rotate = (seed: number, timeMs: number) =>
      analysed(problem, { ...GLOBAL, transform: 'randomRotation' }, { random: { seed, timeMs } });
    const rotated = await rotate(1, 0);
    expect(momentsDifference(moments(rotated), kalmanUpdate(moments(problem), problem.observations))).toBeLessThan(
      1e-12,
    );
    expect((await rotate(1, 0)).ensemble).toEqual(rotated.ensemble);
    for (const other of [await rotate(2, 0), await rotate(1, 1)])
      expect(largestDifference(other.ensemble, rotated.ensemble)).toBeGreaterThan(0.1);
  });
});

it.each(['gaspariCohn', 'regulatedPoint'] as const)('divides the error variance by the %s weight', async (weight) => {
  const problem = randomProblem({ members: 6, domains: [[1.25]], observations: [[0]] });
  const actual = moments(await analysed(problem, { ...LOCAL, localisation: { ...LOCAL.localisation, weight } }));
  const prior = moments(problem);
  const [g, variance, meanSquare] = [5 / 24, problem.observations.errorSd[0] ** 2, (prior.covariance[0][0] * 5) / 6];
  problem.observations.errorSd[0] = Math.sqrt((variance + (weight === 'gaspariCohn' ? 0 : (1 - g) * meanSquare)) / g);
  expect(momentsDifference(actual, kalmanUpdate(prior, problem.observations))).toBeLessThan(1e-12);
});

it.each([Float32Array, Float64Array])('keeps every bit of a domain without observations (%#)', async (Kind) => {
  const problem = problemOf(9, 2);
  const before = Kind.from(problem.ensemble, (x) => x - 5.1);
  problem.ensemble = before.slice();
  const { domains } = await analyse(problem, { ...LOCAL, inflation: 'adaptiveLocal', relaxToPriorSpread: 0.9 });
  expect([...domains.observationCount]).toEqual([2, 2, 2, 1, 0, 0, 0, 0]);
  const domainOf = (at: number) => Math.floor(at / DOMAIN_ELEMENTS) % 8;
  const changed = range(before.length).filter((at) => !Object.is(problem.ensemble[at], before[at]));
  expect(new Set(changed.map(domainOf))).toEqual(new Set([0, 1, 2, 3]));
});

it('rounds a float32 ensemble only when storing it', async () => {
  const problem = problemOf(9, 8);
  const single = Float32Array.from(problem.ensemble);
  const { ensemble } = await analysed({ ...problem, ensemble: Float64Array.from(single) }, LOCAL);
  expect((await analysed({ ...problem, ensemble: single }, LOCAL)).ensemble).toEqual(Float32Array.from(ensemble));
});

it.each(['fixed', 'adaptiveGlobal', 'adaptiveLocal'] as const)(
  'leaves an ensemble without spread (%s)',
  async (inflation) => {
    const problem = problemOf(7, 8);
    problem.ensemble.fill(0.1);
    const { ensemble } = await analysed(problem, { ...LOCAL, inflation, forgettingFactor: 0.5, relaxToPriorSpread: 1 });
    expect(ensemble).toEqual(problem.ensemble);
  },
);

it('relaxes the spread of each element, and keeps its mean', async () => {
  const problem = problemOf(9, 8);
  const spreads = (of: Problem) => moments(of).covariance.map((row, i) => Math.sqrt(row[i]));
  const plain = await analysed(problem, LOCAL);
  const relaxed = await analysed(problem, { ...LOCAL, relaxToPriorSpread: 0.85 });
  const prior = spreads(problem);
  const wanted = spreads(plain).map((spread, i) => 0.15 * spread + 0.85 * prior[i]);
  expect(largestDifference(spreads(relaxed), wanted)).toBeLessThan(1e-13);
  expect(largestDifference(moments(relaxed).mean, moments(plain).mean)).toBeLessThan(1e-13);
});

it.each(['adaptiveGlobal', 'adaptiveLocal'] as const)('estimates the forgetting factor (%s)', async (inflation) => {
  const problem = problemOf(9, 1);
  const { mean, covariance } = moments(problem);
  problem.observations.errorSd[0] = 1;
  const factorsAt = async (innovation: number) => {
    problem.observations.value[0] = mean[0] + innovation;
    return (await analyse(structuredClone(problem), { ...LOCAL, inflation, forgettingFactor: 0.9 })).domains
      .forgettingFactor;
  };
  const factors = await factorsAt(3);
  expect(factors[0]).toBeCloseTo(covariance[0][0] / 8, 13);
  expect(factors[7]).toBe(inflation === 'adaptiveGlobal' ? factors[0] : 0.9);
  expect((await factorsAt(0.5))[0]).toBe(0.9);
  expect((await factorsAt(1000))[0]).toBe(0.01);
  expect((await factorsAt(1.0001))[0]).toBe(100);
});

it('gives an outlier no weight', async () => {
  const problem = problemOf(9, 1);
  problem.observations.value[0] = 50;
  const change = async (omitInnovationAbove: number) =>
    largestDifference((await analysed(problem, { ...LOCAL, omitInnovationAbove })).ensemble, problem.ensemble);
  expect(await change(5)).toBeLessThan(1e-9);
  expect(await change(500)).toBeGreaterThan(1);
});
