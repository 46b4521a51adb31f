// The ensemble as the observations see it, formed once, before any domain changes.
import { rowsOf } from '../compute/blocks.ts';
import { dot } from '../compute/linear-algebra/index.ts';
import { sparseTimes } from '../compute/linear-algebra/sparse.ts';
import type { ErrorModel } from './error-model.ts';
import type { Problem } from './problem.ts';

export interface ObservedEnsemble {
  /** Y′ [observation, member] */
  readonly perturbations: Float64Array;
  /** d = y − ȳ */
  readonly innovation: Float64Array;
  /** The sum of squares of each row of Y′. */
  readonly squares: Float64Array;
  readonly errorVariance: Float64Array;
  /** R [observation, observation], unless the errors are independent. */
  readonly errorCovariance?: Float64Array;
}

/** So many rows of Y′ stay in the cache while each member adds to them. */
const BLOCK_OBSERVATIONS = 512;

type Observable = Pick<Problem, 'members' | 'ensemble' | 'observations'>;

export function departuresOf({
  members,
  ensemble,
  observations,
}: Observable): Pick<ObservedEnsemble, 'perturbations' | 'innovation'> {
  const { value, element } = observations;
  const count = element.length;
  const rows = rowsOf(ensemble, members);
  // In shared memory from the start, which spares threads a copy.
  const perturbations = new Float64Array(new SharedArrayBuffer(8 * count * members));
  const innovation = new Float64Array(count);
  for (let first = 0; first < count; first += BLOCK_OBSERVATIONS)
    for (let m = 0, end = Math.min(first + BLOCK_OBSERVATIONS, count); m < members; m++)
      for (let i = first; i < end; i++) perturbations[i * members + m] = rows[m][element[i]];
  for (let i = 0; i < count; i++) innovation[i] = value[i] - centre(perturbations, i * members, members);
  return { perturbations, innovation };
}

/** Takes the mean out of the `members` numbers from values[row], and returns it. */
export function centre(values: Float64Array, row: number, members: number): number {
  // Taken about the first member, so that a row without spread becomes exactly zero.
  let sum = 0;
  for (let m = 1; m < members; m++) sum += values[row + m] - values[row];
  const mean = values[row] + sum / members;
  for (let m = 0; m < members; m++) values[row + m] -= mean;
  return mean;
}

export function observe(problem: Observable, { variance, covariance, decorrelation }: ErrorModel): ObservedEnsemble {
  const { members } = problem;
  let { perturbations, innovation } = departuresOf(problem);
  if (decorrelation) {
    perturbations = sparseTimes(decorrelation, perturbations, members);
    innovation = sparseTimes(decorrelation, innovation, 1);
  }
  const squares = innovation.map((_, i) => dot(members, perturbations, i * members, perturbations, i * members));
  return { perturbations, innovation, squares, errorVariance: variance, errorCovariance: covariance };
}

/** As if the ensemble had been inflated before it was observed. */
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
 * The forgetting factor that makes the innovations of the first `count` selected observations as large as expected:
 * ρ = Σ variance / (Σ d² − Σ σ²), within 0.01 to 100. Where that is negative or undefined, `given` stands in.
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
