import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { afterAll, expect, it } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { analyse, type Threads } from '../../../src/engine/filters/analyse.ts';
import { runDomainJob } from '../../../src/engine/filters/domains.ts';
import type { FilterInput } from '../../../src/engine/filters/methods.ts';
import { line, randomProblem, range } from './problems.ts';

const SETTINGS: FilterInput = {
  method: 'LETKF',
  inflation: 'adaptiveLocal',
  transform: 'randomRotation',
  relaxToPriorSpread: 0.5,
  smootherLag: 1,
  localisation: { distance: 'cartesian', cutoff: 30 },
};

/** Dense at one end and unobserved at the other. */
function clusteredProblem() {
  const problem = randomProblem({
    members: 11,
    domains: line(1500),
    observations: range(300).map((i) => [i ** 3 / 2e4]),
  });
  return {
    ...problem,
    ensemble: Float32Array.from(problem.ensemble),
    laggedEnsembles: [problem.ensemble.map(Math.sin)],
  };
}

const script = JSON.stringify(new URL('worker.ts', import.meta.url).href);
const workers = range(2).map(() => ({
  worker: new Worker(`import('tsx/esm/api').then(({ tsImport }) => tsImport(${script}, ${script}))`, { eval: true }),
  queue: Promise.resolve({}),
}));
afterAll(() => Promise.all(workers.map(({ worker }) => worker.terminate())));

const realThreads: Threads = {
  count: workers.length,
  run(job) {
    const slot = workers[job.part % workers.length];
    return (slot.queue = slot.queue.then(async () => {
      slot.worker.postMessage(job);
      return (await once(slot.worker, 'message'))[0];
    }));
  },
};

/** Runs clones of the jobs, the last first. */
const backwards = (count: number): Threads => ({
  count,
  run: (job) =>
    new Promise((resolve) => setTimeout(() => resolve(runDomainJob(structuredClone(job))), job.parts - job.part)),
});

it.each([
  ['two workers', realThreads],
  ['one thread, backwards', backwards(1)],
  ['seven threads, backwards', backwards(7)],
])('gives the same bits on %s', async (_, threads) => {
  const [alone, threaded] = [clusteredProblem(), clusteredProblem()];
  // The ensemble is shared and the lagged one is not, so both ways back to the caller are taken.
  threaded.ensemble = new Float32Array(new SharedArrayBuffer(alone.ensemble.byteLength) as never);
  threaded.ensemble.set(alone.ensemble);
  expect(await analyse(threaded, SETTINGS, { threads })).toEqual(await analyse(alone, SETTINGS));
  expect(threaded.ensemble).toEqual(alone.ensemble);
  expect(threaded.laggedEnsembles).toEqual(alone.laggedEnsembles);
});

it('reports progress that rises to 1', async () => {
  const fractions: number[] = [];
  await analyse(clusteredProblem(), SETTINGS, { onProgress: (fraction) => fractions.push(fraction) });
  expect(fractions.length).toBeGreaterThan(5);
  expect(fractions).toEqual(fractions.map((_, i) => (i + 1) / fractions.length));
});

it('brings an InputError back from a worker', async () => {
  const problem = clusteredProblem();
  problem.observations.errorSd.fill(1e-12);
  await expect(analyse(problem, SETTINGS, { threads: realThreads })).rejects.toThrow(InputError);
});

it('has the workers find a bad number in a large ensemble', async () => {
  const ensemble = new Float32Array(new SharedArrayBuffer(4 * 11 * 100_001));
  const problem = { ...clusteredProblem(), ensemble: ensemble.fill(NaN, -1), laggedEnsembles: [] };
  await expect(analyse(problem, SETTINGS, { threads: realThreads })).rejects.toThrow('member 10, element 100000');
});

it('waits for the other jobs when one fails', async () => {
  let running = 0;
  const run: Threads['run'] = async (job) => {
    if (job.part === 0) throw new Error('lost a worker');
    running++;
    return backwards(1)
      .run(job)
      .finally(() => running--);
  };
  await expect(analyse(clusteredProblem(), SETTINGS, { threads: { count: 1, run } })).rejects.toThrow('lost a worker');
  expect(running).toBe(0);
});
