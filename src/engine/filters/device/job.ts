// A job of the sweep on TensorFlow.js's backend. The device finds each domain's weights, and this thread searches for
// the observations and applies the weights. Moving N² weights costs less than moving a domain's elements both ways.
import * as tf from '@tensorflow/tfjs-core';
import { dot, linearAlgebra, type LocalObservations } from '../../compute/linear-algebra/index.ts';
import { whitened } from '../../compute/linear-algebra/observations.ts';
import {
  createApplier,
  createSearch,
  domainsOfJob,
  transformOf,
  withRefusal,
  type DomainJob,
  type DomainJobResult,
  type Sweep,
} from '../domains.ts';
import type { Domain, PolarForm } from '../method.ts';
import { errorSubspace } from '../rotation.ts';
import { bytesPerDomain, solveStacks, type Stacks } from './polar.ts';

const BATCH_BYTES = 256 * 2 ** 20;
/** Limits on the trace of ZᵀZ/c. Above the first the mean is refined in float64; above the second the CPU takes over. */
const [REFINED_TRACE, LARGEST_TRACE] = [1e3, 1e7];
/** Domains share a batch if their stacks have the same height, which goes up in steps of this factor. */
const HEIGHT_STEP = 1.4;

interface Waiting {
  readonly index: number;
  readonly domain: Domain;
  /** With the precisions divided by c. */
  readonly observed: LocalObservations;
  readonly trace: number;
}

export interface DeviceJobResult extends DomainJobResult {
  readonly domainsOnDevice?: number;
}

/** The rows that stacks are made of: those of Y′B, scaled by their lengths in Y′ to suit float32, and those of B. */
function sourceOf({ members, observed: { perturbations } }: Sweep, basis: Float64Array) {
  const [total, size] = [perturbations.length / members, members - 1];
  const lengths = new Float64Array(total).map((_, i) =>
    Math.sqrt(dot(members, perturbations, i * members, perturbations, i * members)),
  );
  const inBasis = new Float64Array(total * size);
  linearAlgebra().multiply(total, size, members, perturbations, basis, inBasis);
  const rows = new Float32Array((total + members) * size);
  for (let at = 0; at < inBasis.length; at++) rows[at] = inBasis[at] / (lengths[Math.floor(at / size)] || 1);
  rows.set(basis, inBasis.length);
  return { lengths, rows };
}

function stacksOf(batch: Waiting[], rows: number, lengths: Float64Array, form: PolarForm): Stacks {
  const index = new Int32Array(batch.length * rows);
  const [scale, innovation] = [new Float32Array(index.length), new Float32Array(index.length)];
  let low = 1;
  batch.forEach(({ observed: [members, count, , departures, selected, precision], trace }, n) => {
    const norm = Math.sqrt(1 + trace);
    low = Math.min(low, form.leastSingularValue / norm);
    for (let k = 0, at = n * rows; k < count; k++, at++) {
      const [i, root] = [selected[k], Math.sqrt(precision[k])];
      index[at] = i;
      scale[at] = (root * lengths[i]) / norm;
      innovation[at] = lengths[i] > 0 ? root * departures[i] : 0;
    }
    for (let m = 0, at = (n + 1) * rows - members; m < members; m++, at++) {
      index[at] = lengths.length + m;
      scale[at] = 1 / norm;
    }
  });
  return { domains: batch.length, rows, index, scale, innovation, low };
}

/** One step of iterative refinement: w ← w + SSᵀ(Zᵀ(z − Zw) − w). */
function refine(observed: LocalObservations, root: Float64Array, mean: Float64Array): void {
  const algebra = linearAlgebra();
  const [members, count] = observed;
  const { perturbations, innovation } = whitened(algebra, ...observed);
  const [residual, pull, half] = [new Float64Array(count), new Float64Array(members), new Float64Array(members)];
  algebra.multiply(count, 1, members, perturbations, mean, residual);
  for (let k = 0; k < count; k++) residual[k] = innovation[k] - residual[k];
  algebra.multiply(1, members, count, residual, perturbations, pull);
  for (let m = 0; m < members; m++) pull[m] -= mean[m];
  algebra.multiply(1, members, members, pull, root, half);
  for (let m = 0; m < members; m++) mean[m] += dot(members, root, m * members, half, 0);
}

function analyseInBatches(job: DomainJob, batchBytes: number): number {
  const { sweep } = job;
  const { members } = sweep;
  const transform = transformOf(sweep);
  const form = transform.polarForm;
  if (!form) throw new RangeError(`These settings of ${sweep.settings.method} have no form for a device.`);
  const [search, apply] = [createSearch(sweep), createApplier(sweep, transform)];
  const { lengths, rows: sourceRows } = sourceOf(sweep, form.basis);
  const source = tf.tensor2d(sourceRows, [lengths.length + members, members - 1]);
  const omega = tf.tensor2d(Float32Array.from(errorSubspace(members)), [members, members - 1]);
  const [weights, mean] = [new Float64Array(members * members), new Float64Array(members)];
  const batches = new Map<number, Waiting[]>();
  let solved = 0;

  function solve(batch: Waiting[], rows: number, form: PolarForm): void {
    const { roots, means } = solveStacks(source, omega, stacksOf(batch, rows, lengths, form));
    batch.forEach(({ index, domain, observed, trace }, n) => {
      weights.set(roots.subarray(n * weights.length, (n + 1) * weights.length));
      mean.set(means.subarray(n * members, (n + 1) * members));
      if (trace > REFINED_TRACE) refine(observed, weights, mean);
      const inflation = 1 / Math.sqrt(domain.forgettingFactor);
      for (let i = 0, at = 0; i < members; i++)
        for (let j = 0; j < members; j++, at++) weights[at] = mean[i] + inflation * weights[at];
      apply(index, domain, form.inVariant(weights));
    });
    solved += batch.length;
    batches.delete(rows);
  }

  try {
    for (const index of domainsOfJob(job)) {
      const domain = search(index);
      const [, count, perturbations, innovation, selected, given, none] = form.whiten(domain);
      const precision = given.slice(0, count);
      let trace = 0;
      for (let k = 0; k < count; k++)
        trace += (precision[k] /= domain.forgettingFactor * form.denominator) * lengths[selected[k]] ** 2;
      if (count === 0 || !(trace <= LARGEST_TRACE)) {
        apply(index, domain, transform.weights(domain));
        continue;
      }
      const observed: LocalObservations = [
        members,
        count,
        perturbations,
        innovation,
        selected.slice(0, count),
        precision,
        none,
      ];
      let rows = members;
      while (rows < members + count) rows = Math.ceil(rows * HEIGHT_STEP);
      const batch = batches.get(rows) ?? [];
      batches.set(rows, batch);
      batch.push({ index, domain, observed, trace });
      if ((batch.length + 1) * bytesPerDomain(rows, members) > batchBytes) solve(batch, rows, form);
    }
    for (const [rows, batch] of batches) solve(batch, rows, form);
    return solved;
  } finally {
    tf.dispose([source, omega]);
  }
}

/** What the thread behind `Threads.runOnDevice` calls. */
export const runDeviceJob = (job: DomainJob, batchBytes = BATCH_BYTES): DeviceJobResult =>
  withRefusal(() => ({ domainsOnDevice: analyseInBatches(job, batchBytes) }));
