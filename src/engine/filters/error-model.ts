// The observations' errors as one analysis takes them.
import { linearAlgebra } from '../compute/linear-algebra/index.ts';
import type { SparseRow } from '../compute/linear-algebra/sparse.ts';
import { InputError } from '../errors.ts';
import { squaredGap } from '../sphere/neighbours.ts';
import { conditionalsOf, residualWeights } from './conditionals.ts';
import { ensembleDeparturesOf } from './departures.ts';
import { checkedCovariance, type CorrelatedGroup, type Problem } from './problem.ts';
import { gaspariCohn } from './tapers.ts';

export interface ErrorModel {
  readonly variance: Float64Array;
  /** R [observation, observation], under the error model `full`. */
  readonly covariance?: Float64Array;
  /** G: in the place of correlated observations y the filter takes Gy, whose errors are independent, with `variance`. */
  readonly decorrelation?: readonly SparseRow[];
}

/** As in PDAF, an outlier stays among the observations, with this error variance. */
const OMITTED_VARIANCE = 1e12;

function checkGroups(groups: readonly CorrelatedGroup[], count: number): void {
  const free = new Uint8Array(count).fill(1);
  groups.forEach(({ observations, points, length, share }, group) => {
    const refuse = (need: string) => new InputError(`Correlated group ${group} needs ${need}.`);
    if (!(length > 0 && length < Infinity)) throw refuse('a finite length above zero');
    if (!(share >= 0 && share < 1)) throw refuse('a share from 0 to below 1');
    if (points.length !== 3 * observations.length || !points.every(Number.isFinite))
      throw refuse('three finite coordinates for each observation');
    for (const i of observations) {
      if (!free[i]) throw refuse(`observations that exist and are in no other group, unlike ${i}`);
      free[i] = 0;
    }
  });
}

/**
 * Windlass's own treatment of correlated errors: each observation of a group is replaced by its residual from a
 * regression on its neighbours (see conditionals.ts), so that any method can take the errors as independent.
 */
function decorrelate(groups: readonly CorrelatedGroup[], errorSd: Float64Array, given: Float64Array): ErrorModel {
  checkGroups(groups, given.length);
  const variance = given.slice();
  const decorrelation = Array.from(given, (_, i): SparseRow => ({
    index: Int32Array.of(i),
    value: Float64Array.of(1),
  }));
  for (const { observations, points, length, share } of groups) {
    const covariance = (i: number, j: number): number => {
      if (i === j) return given[observations[i]];
      const correlation = share * gaspariCohn(Math.sqrt(squaredGap(points, 3, i, j)) / length);
      return correlation * errorSd[observations[i]] * errorSd[observations[j]];
    };
    // The inverse of a covariance reaches farther than the covariance itself.
    const conditionals = conditionalsOf({ points, dimensions: 3, reach: 2 * length }, covariance);
    conditionals.rows.forEach(({ index, value }, i) => {
      decorrelation[observations[i]] = { index: index.map((j) => observations[j]), value };
      variance[observations[i]] = conditionals.variance[i];
    });
  }
  return { variance, decorrelation };
}

export interface ErrorSettings {
  readonly errorModel: 'diagonal' | 'full';
  readonly omitInnovationAbove?: number;
}

export function errorModelOf(problem: Problem, { errorModel, omitInnovationAbove }: ErrorSettings): ErrorModel {
  const { errorSd, correlatedGroups } = problem.observations;
  const variance = errorSd.map((sd) => sd * sd);
  const covariance = errorModel === 'full' ? checkedCovariance(problem.observations).slice() : undefined;
  if (omitInnovationAbove !== undefined) {
    ensembleDeparturesOf(problem).innovation.forEach((innovation, i) => {
      if (Math.abs(innovation) <= omitInnovationAbove * errorSd[i]) return;
      const diagonal = i * variance.length + i;
      variance[i] = Math.max(variance[i], OMITTED_VARIANCE);
      if (covariance) covariance[diagonal] = Math.max(covariance[diagonal], OMITTED_VARIANCE);
    });
  }
  if (!correlatedGroups?.length) return { variance, covariance };
  if (covariance) throw new InputError('Give correlated errors as errorModel "full" or as groups, not both.');
  return decorrelate(correlatedGroups, errorSd, variance);
}

/** The same errors, with a full covariance turned into its exact decorrelation. */
export function withoutCovariance(errors: ErrorModel): ErrorModel {
  if (!errors.covariance) return errors;
  const count = errors.variance.length;
  const factor = errors.covariance.slice();
  linearAlgebra().cholesky(count, factor);
  const all = Int32Array.from(errors.variance.keys());
  return {
    variance: errors.variance.map((_, i) => factor[i * count + i] ** 2),
    decorrelation: Array.from(all, (i) => ({
      index: all.subarray(0, i + 1),
      value: residualWeights(count, factor, i),
    })),
  };
}
