// The GPU's form of the local Kalman transforms, run on TensorFlow.js's wasm backend.
import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { runDeviceJob } from '../../../src/engine/filters/device/job.ts';
import { runDomainJob } from '../../../src/engine/filters/domains.ts';
import { describeIf, needs, sharedFile } from '../../support/requirements.ts';
import { largestDifference, line, randomProblem, range } from './problems.ts';

const localisation = { distance: 'cartesian', cutoff: 5 };

/** The observations crowd at one end and see one element of each domain. The spread is 1, and the far end unobserved. */
function problemOf({ members = 13, observations = 40, errorSd = 1, domains = 24 } = {}) {
  const places = range(observations).map((i) => [0.6 * domains * (i / observations) ** 2]);
  const problem = randomProblem({ members, domains: line(domains), observations: places });
  problem.observations.element = Int32Array.from(places, ([x]) => 3 * Math.round(x));
  problem.observations.errorSd = problem.observations.errorSd.map((sd) => sd * errorSd);
  return { ...problem, laggedEnsembles: [problem.ensemble.map(Math.sin)] };
}

async function onDevice(problem, filter, batchBytes = undefined) {
  let solved = 0;
  const runOnDevice = async (job) => {
    const result = runDeviceJob(job, batchBytes);
    solved += result.domainsOnDevice ?? 0;
    return result;
  };
  const threads = { count: 2, run: async (job) => runDomainJob(job), runOnDevice };
  return { ...(await analyse(problem, { localisation, ...filter }, { threads })), solved };
}

/** Gives the shares of the observed domains that the device solved, once both have given the same analysis. */
async function shareOnDevice(make, filter, batchBytes = undefined) {
  const [ours, wanted] = [make(), make()];
  const { domains } = await analyse(wanted, { localisation, ...filter });
  const result = await onDevice(ours, filter, batchBytes);
  expect(largestDifference(ours.ensemble, wanted.ensemble)).toBeLessThan(1e-4);
  expect(largestDifference(ours.laggedEnsembles[0], wanted.laggedEnsembles[0])).toBeLessThan(1e-4);
  expect(result.domains).toEqual(domains);
  return result.solved / domains.observationCount.filter((count) => count > 0).length;
}

beforeAll(() => useDevice('wasm'));

it.each([
  { method: 'LETKF', forgettingFactor: 0.9, relaxToPriorSpread: 0.7 },
  { method: 'LETKF', transform: 'randomRotation', relaxToPriorPerturbations: 0.5, smootherLag: 1 },
  { method: 'LETKF', inflation: 'adaptiveLocal', localisation: { ...localisation, weight: 'regulatedMean' } },
  { method: 'LETKF', variant: 'fixedCovariance', omitInnovationAbove: 2 },
  { method: 'LESTKF', forgettingFactor: 0.9, transform: 'randomOmega', smootherLag: 1 },
  { method: 'LSEIK', forgettingFactor: 0.9, squareRoot: 'symmetric' },
  { method: 'LSEIK', squareRoot: 'symmetric', covarianceDenominator: 'N' },
  { method: 'LSEIK', variant: 'fixedCovariance' },
])('matches the float64 filter for %j', async (filter) => {
  expect(await shareOnDevice(problemOf, filter)).toBe(1);
});

it.each([
  ['LETKF', 0.1],
  ['LETKF', 0.01],
  ['LESTKF', 0.01],
  ['LSEIK', 0.01],
])('matches the %s for dense reports with errors of %f of the spread', async (method, errorSd) => {
  const make = () => problemOf({ members: 40, observations: 1500, errorSd });
  expect(await shareOnDevice(make, { method, ...(method === 'LSEIK' && { squareRoot: 'symmetric' }) })).toBe(1);
});

it('leaves to the CPU the domains that float32 cannot hold', async () => {
  const share = await shareOnDevice(() => problemOf({ observations: 400, errorSd: 1e-3 }), { method: 'LETKF' });
  expect(share).toBeGreaterThan(0);
  expect(share).toBeLessThan(1);
});

it('does not mind units that float32 cannot hold', async () => {
  const [ours, wanted] = [problemOf(), problemOf()];
  for (const values of [ours.ensemble, ours.observations.value, ours.observations.errorSd])
    values.forEach((x, i) => (values[i] = 1e-60 * x));
  await analyse(wanted, { method: 'LETKF', localisation });
  await onDevice(ours, { method: 'LETKF' });
  expect(
    largestDifference(
      ours.ensemble.map((x) => x * 1e60),
      wanted.ensemble,
    ),
  ).toBeLessThan(1e-4);
});

it.each([
  { method: 'LSEIK' },
  { method: 'LESTKF', squareRoot: 'cholesky' },
  { method: 'LETKF', errorModel: 'full' },
  { method: 'LKNETF' },
  { method: 'ENSRF' },
])('keeps %j on the CPU', async (filter) => {
  const make = () => {
    const problem = problemOf();
    problem.observations.errorCovariance = Float64Array.from(range(1600), (at) => (at % 41 ? 0.1 : 1));
    return problem;
  };
  expect(await shareOnDevice(make, filter)).toBe(0);
});

it('keeps a batch within its memory, and leaves no tensor behind', async () => {
  const make = () => problemOf({ observations: 100, domains: 32 });
  const peakOf = async (batchBytes) => {
    const profile = await tf.profile(async () => void (await shareOnDevice(make, { method: 'LETKF' }, batchBytes)));
    expect(profile.newTensors).toBe(0);
    return profile.peakBytes;
  };
  expect(await peakOf(undefined)).toBeGreaterThan(80_000);
  expect(await peakOf(45_000)).toBeLessThan(45_000 + 4 * 12 * (100 + 3 * 13));
});

describeIf([needs.shared('tfjs-node-kernels.txt')], 'for the GPU', () => {
  it('uses only kernels that tfjs-node has', async () => {
    const { kernelNames } = await tf.profile(async () => void (await onDevice(problemOf(), { method: 'LETKF' })));
    const known = readFileSync(sharedFile('tfjs-node-kernels.txt'), 'utf8').split(/\s+/);
    expect(kernelNames).toContain('BatchMatMul');
    expect(kernelNames.filter((name) => !known.includes(name))).toEqual([]);
  });
});
