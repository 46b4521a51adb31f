// What the methods must do by their mathematics, on seeded problems.
import { describe, expect, it } from 'vitest';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { runDomainJob } from '../../../src/engine/filters/domains.ts';
import { gaspariCohn } from '../../../src/engine/filters/tapers.ts';
import { analysed, EVERY_METHOD, lineProblem, NEAR, UNLIMITED } from './every-method.ts';
import { kalmanUpdate, largestDifference, momentsDifference, momentsOf, range } from './problems.ts';

const MEMBERS = 9;
const moments = (...ensembles) => momentsOf(MEMBERS, ...ensembles);
const scaled = ({ mean, covariance }, factor) => ({
  mean,
  covariance: covariance.map((row) => row.map((x) => factor * x)),
});
const expectSame = (a, b, tolerance = 1e-10) => expect(largestDifference(a, b)).toBeLessThan(tolerance);
const expectMoments = (a, b) => expect(momentsDifference(a, b)).toBeLessThan(1e-9);

/** Errors that are half correlated, as a matrix and as a group. */
function correlated(problem, length) {
  const { errorSd } = problem.observations;
  const all = range(errorSd.length);
  const correlation = (i, j) => (i === j ? 1 : 0.5 * gaspariCohn(Math.abs(i - j) / length));
  return {
    errorCovariance: Float64Array.from(all.flatMap((i) => all.map((j) => errorSd[i] * errorSd[j] * correlation(i, j)))),
    group: {
      observations: Int32Array.from(all),
      points: Float64Array.from(all.flatMap((i) => [i, 0, 0])),
      length,
      share: 0.5,
    },
  };
}

describe.each([
  ...['SEIK', 'ESTKF'].flatMap((method) =>
    ['symmetric', 'cholesky'].flatMap((squareRoot) =>
      ['deterministic', 'randomOmega', 'randomRotation'].map((transform) => ({ method, squareRoot, transform })),
    ),
  ),
  { method: 'ETKF' },
  { method: 'ETKF', transform: 'randomRotation' },
  { method: 'ENSRF', localisation: UNLIMITED },
  { method: 'EAKF', order: 'mostInformative', localisation: UNLIMITED },
])('%j', (settings) => {
  it.each([3, 20])('gives the Kalman mean and covariance for %i observations', async (observations) => {
    const problem = lineProblem({ observations });
    const wanted = kalmanUpdate(scaled(moments(problem.ensemble), 1 / 0.8), problem.observations);
    expectMoments(moments(await analysed({ ...settings, forgettingFactor: 0.8 }, problem)), wanted);
  });

  it('gives them for a correlated group', async () => {
    const problem = lineProblem();
    const { errorCovariance, group } = correlated(problem, 4);
    const wanted = kalmanUpdate(moments(problem.ensemble), { ...problem.observations, errorCovariance });
    problem.observations.correlatedGroups = [group];
    expectMoments(moments(await analysed(settings, problem)), wanted);
  });
});

it('comes close to a full covariance with a group of more observations than it keeps neighbours', async () => {
  const [exact, sparse] = range(2).map(() => lineProblem({ domains: 100, observations: 300 }));
  const { errorCovariance, group } = correlated(exact, 8);
  exact.observations.errorCovariance = errorCovariance;
  sparse.observations.correlatedGroups = [group];
  const wanted = await analysed({ method: 'ETKF', errorModel: 'full' }, exact);
  const independent = await analysed({ method: 'ETKF' }, lineProblem({ domains: 100, observations: 300 }));
  expectSame(await analysed({ method: 'ETKF' }, sparse), wanted, 0.01 * largestDifference(independent, wanted));
});

it.each(['SEIK', 'ETKF', 'ESTKF', 'EnKF', 'NETF'])(
  'L%s at an unlimited radius is the global filter',
  async (method) => {
    const options = { forgettingFactor: 0.9, relaxToPriorSpread: 0.3, relaxToPriorPerturbations: 0.2 };
    const local = await analysed({ ...options, method: `L${method}`, localisation: UNLIMITED });
    expectSame(local, await analysed({ ...options, method }));
  },
);

it.each(['HNK', 'HKN', 'Hsync'])('LKNETF %s is the LETKF at weight 1 and the LNETF at 0', async (variant) => {
  const options = { forgettingFactor: 0.9, transform: 'deterministic', localisation: NEAR };
  const hybrid = (hybridWeight) =>
    analysed({ ...options, method: 'LKNETF', variant, hybridRule: 'fixed', hybridWeight });
  expectSame(await hybrid(1), await analysed({ ...options, method: 'LETKF' }));
  expectSame(await hybrid(0), await analysed({ ...options, method: 'LNETF' }));
});

it.each(['ETKF', 'ESTKF'])('the %s smoother gives the Kalman mean of the earlier state', async (method) => {
  const problem = lineProblem();
  problem.laggedEnsembles = [problem.ensemble.map(Math.sin)];
  const wanted = kalmanUpdate(moments(problem.ensemble, ...problem.laggedEnsembles), problem.observations);
  await analyse(problem, { method, smootherLag: 1 });
  expectMoments(moments(problem.ensemble, ...problem.laggedEnsembles), wanted);
});

it('keeps the perturbations under a fixed covariance', async () => {
  const fixed = moments(await analysed({ method: 'SEIK', variant: 'fixedCovariance' }));
  const { mean } = moments(await analysed({ method: 'ETKF' }));
  expectMoments(fixed, { mean, covariance: moments(lineProblem().ensemble).covariance });
});

describe('3DVar', () => {
  it.each([
    [0, { variant: 'parameterised' }],
    [0.3, { variant: 'hybridESTKF', ensembleWeight: 0.3 }],
    [1, { variant: 'ensembleLESTKF', localisation: NEAR }],
  ])('gives the Kalman mean for an ensemble share of %f, with a full R', async (beta, options) => {
    const problem = lineProblem();
    const { rootRows, observations } = problem;
    observations.errorCovariance = correlated(problem, 4).errorCovariance;
    const { mean, covariance } = moments(problem.ensemble);
    const given = (i, j) => rootRows[i].reduce((sum, x, k) => sum + x * rootRows[j][k], 0);
    const blend = covariance.map((row, i) => row.map((x, j) => beta * x + (1 - beta) * given(i, j)));
    const actual = moments(await analysed({ method: '3DVar', errorModel: 'full', ...options }, problem));
    expectSame(actual.mean, kalmanUpdate({ mean, covariance: blend }, observations).mean);
  });
});

describe('particle weights', () => {
  it('give the NETF their mean and covariance', async () => {
    const { ensemble, observations } = lineProblem();
    const size = ensemble.length / MEMBERS;
    const misfit = (m) =>
      observations.value.reduce((sum, y, i) => sum + ((y - ensemble[m * size + i]) / observations.errorSd[i]) ** 2, 0);
    const likelihood = range(MEMBERS).map((m) => Math.exp(-misfit(m) / 2));
    const average = (term) =>
      likelihood.reduce((sum, l, m) => sum + l * term(m), 0) / likelihood.reduce((a, b) => a + b);
    const mean = range(size).map((i) => average((m) => ensemble[m * size + i]));
    const covariance = mean.map((a, i) =>
      mean.map((b, j) => average((m) => (ensemble[m * size + i] - a) * (ensemble[m * size + j] - b))),
    );
    expectMoments(moments(await analysed({ method: 'NETF' })), scaled({ mean, covariance }, MEMBERS / (MEMBERS - 1)));
  });

  it.each(['NETF', 'PF'])('of the %s go to the best member when every likelihood would underflow', async (method) => {
    const problem = lineProblem({ observations: 1 });
    problem.observations.value[0] = 1e4;
    const greatest = Math.max(...range(MEMBERS).map((m) => problem.ensemble[m * 24]));
    expect(moments(await analysed({ method }, problem)).mean[0]).toBeCloseTo(greatest, 9);
  });

  it('keep the wanted effective size under exact tempering, where the steps cannot', async () => {
    const sizeWith = async (tempering) => {
      const settings = { method: 'NETF', minEffectiveFraction: 0.5, tempering };
      return (await analyse(lineProblem({ observations: 2000 }), settings)).domains.effectiveSize[0];
    };
    expect(await sizeWith('exact')).toBeCloseTo(4.5, 6);
    expect(await sizeWith('steps')).toBeLessThan(2);
  });
});

describe('the LKNETF inflates as asked', () => {
  const kalman = {
    method: 'LKNETF',
    hybridRule: 'fixed',
    hybridWeight: 1,
    transform: 'deterministic',
    localisation: UNLIMITED,
  };

  it.each(['HNK', 'HKN', 'Hsync'])('in %s', async (variant) => {
    const plain = moments(await analysed({ ...kalman, variant }));
    const after = await analysed({ ...kalman, variant, inflation: 'posterior', forgettingFactor: 0.5 });
    expectMoments(moments(after), scaled(plain, 2));
    const inflation = 'adaptiveGlobal';
    expectSame(await analysed({ ...kalman, variant, inflation }), await analysed({ method: 'ETKF', inflation }));
  });
});

describe('a serial filter', () => {
  const serial = { method: 'ENSRF', localisation: NEAR };
  const only = (kept, problem = lineProblem()) => {
    for (const [name, values] of Object.entries(problem.observations))
      problem.observations[name] = values.constructor.from(kept, (i) => values[i]);
    return problem;
  };

  it('does not depend on the given order when it takes the most informative first', async () => {
    const both = (order) =>
      Promise.all([lineProblem(), only(range(6).reverse())].map((p) => analysed({ ...serial, order }, p)));
    expectSame(...(await both('mostInformative')));
    expect(largestDifference(...(await both('given')))).toBeGreaterThan(1e-3);
  });

  it('skips an observation that says next to nothing', async () => {
    const problem = lineProblem();
    problem.observations.errorSd[2] = 100;
    expect([...(await analyse(problem, { ...serial, skipAbove: 0.998 })).skipped]).toEqual([2]);
    expectSame(problem.ensemble, await analysed(serial, only([0, 1, 3, 4, 5])));
  });

  it.each([0.1, 0.9])('shortens its lengths adaptively, to no less than %f', async (floor) => {
    const problem = only([3]);
    const variance = problem.observations.errorSd[0] ** 2;
    const r = variance / (variance + moments(problem.ensemble).covariance[3][3]);
    const cutoff = NEAR.cutoff * Math.max(floor, 1 - Math.exp(-(1 - r) / 0.7));
    expectSame(
      await analysed({ ...serial, adaptiveLocalisation: { floor, scale: 0.7 } }, problem),
      await analysed({ ...serial, localisation: { ...NEAR, cutoff } }, only([3])),
    );
  });

  it('treats a domain alike whether it has fewer elements than members or more', async () => {
    const [small, large] = [lineProblem(), lineProblem()];
    small.domains.coordinates.fill(2);
    large.domains = { start: Int32Array.of(0, 24), coordinates: Float64Array.of(2), axes: 1 };
    const settings = { ...serial, forgettingFactor: 0.9, relaxToPriorSpread: 0.4, relaxToPriorPerturbations: 0.3 };
    expectSame(await analysed(settings, small), await analysed(settings, large));
  });
});

describe.each(EVERY_METHOD)('%s', (name, settings) => {
  it('gives the same bits on any number of threads', async () => {
    const threads = (count) => ({
      count,
      run: (job) =>
        new Promise((done) => setTimeout(() => done(runDomainJob(structuredClone(job))), job.parts - job.part)),
    });
    const domains = settings.localisation ? 500 : 11_000;
    const run = (context) => analysed(settings, lineProblem({ members: 4, domains, observations: 200 }), context);
    const alone = await run({});
    for (const count of [1, 3]) expect(largestDifference(await run({ threads: threads(count) }), alone)).toBe(0);
  });

  it('keeps the mean without observations', async () => {
    const problem = lineProblem({ observations: 0 });
    const { mean } = moments(problem.ensemble);
    expectSame(moments(await analysed(settings, problem)).mean, mean);
  });

  // A parameterised covariance does not need the ensemble's spread.
  if (!/parameterised|hybrid/.test(name)) {
    it('keeps an ensemble without spread', async () => {
      const problem = lineProblem();
      problem.ensemble.fill(0.1);
      expect(new Set(await analysed({ ...settings, forgettingFactor: 0.9 }, problem))).toEqual(new Set([0.1]));
    });
  }

  if (!name.includes('parameterised')) {
    it('has the analysis mean and the forecast covariance when fully relaxed to prior perturbations', async () => {
      const { mean } = moments(await analysed(settings));
      const relaxed = moments(await analysed({ ...settings, relaxToPriorPerturbations: 1 }));
      expectSame(relaxed.mean, mean);
      const variances = ({ covariance }) => covariance.map((row, i) => row[i]);
      expectSame(variances(relaxed), variances(moments(lineProblem().ensemble)));
    });
  }
});

it.each(['EnKF', 'NETF', 'PF'])('keys the random numbers of the %s by seed and time', async (method) => {
  const settings = { method, ...(method === 'PF' && { noise: 'absolute', noiseAmplitude: 0.1 }) };
  const run = (seed, timeMs) => analysed(settings, lineProblem(), { random: { seed, timeMs } });
  expect(await run(1, 5)).toEqual(await run(1, 5));
  expect(await run(1, 6)).not.toEqual(await run(1, 5));
  expect(await run(2, 5)).not.toEqual(await run(1, 5));
});
