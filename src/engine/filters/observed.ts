// The ensemble as the observations see it, formed once, before any domain changes.
import { dot } from '../compute/linear-algebra/index.ts';
import { sparseTimes } from '../compute/linear-algebra/sparse.ts';
import { ensembleDeparturesOf, type EnsembleDepartures, type Observable } from './departures.ts';
import type { ErrorModel } from './error-model.ts';

export interface ObservedEnsemble extends EnsembleDepartures {
  /** The sum of squares of each row of Y′. */
  readonly squares: Float64Array;
  readonly errorVariance: Float64Array;
  /** R [observation, observation], unless the errors are independent. */
  readonly errorCovariance?: Float64Array;
}

export function observe(problem: Observable, { variance, covariance, decorrelation }: ErrorModel): ObservedEnsemble {
  const { members } = problem;
  let { perturbations, innovation } = ensembleDeparturesOf(problem);
  if (decorrelation) {
    perturbations = sparseTimes(decorrelation, perturbations, members);
    innovation = sparseTimes(decorrelation, innovation, 1);
  }
  const squares = innovation.map((_, i) => dot(members, perturbations, i * members, perturbations, i * members));
  return { perturbations, innovation, squares, errorVariance: variance, errorCovariance: covariance };
}

/** The observed ensemble as it would be if the ensemble had been inflated first. */
export function inflated(observed: ObservedEnsemble, forgettingFactor: number): ObservedEnsemble {
  if (forgettingFactor === 1) return observed;
  const root = Math.sqrt(forgettingFactor);
  const perturbations = observed.perturbations.slice();
  for (let at = 0; at < perturbations.length; at++) perturbations[at] /= root;
  return {
    ...observed,
    perturbations,
    squares: observed.squares.map((x) => x / forgettingFactor),
  };
}

/**
 * PDAF's adaptive forgetting factor, which makes the innovations of the first `count` selected observations as large as
 * expected: ρ = Σ variance / (Σ d² − Σ σ²), within 0.01 to 100. Where that is negative or undefined, the result is
 * `given`.
 */
export function adaptiveForgettingFactor(
  { squares, innovation, errorVariance }: ObservedEnsemble,
  members: number,
  selected: Int32Array,
  count: number,
  given: number,
): number {
  if (count === 0) return given;
  let variance = 0;
  let excess = 0;
  for (let k = 0; k < count; k++) {
    const i = selected[k];
    variance += squares[i] / (members - 1);
    excess += innovation[i] * innovation[i] - errorVariance[i];
  }
  return Math.min(Math.max(excess >= 0 && variance > 0 ? variance / excess : given, 0.01), 100);
}
