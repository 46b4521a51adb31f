// The ensemble as the observations see it, formed once, before any domain changes.
import { checkedCovariance, type Problem } from './problem.ts';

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

/** As in PDAF, an outlier stays among the observations, with this error variance. */
const OMITTED_VARIANCE = 1e12;

export function observe(
  { members, ensemble, observations }: Problem,
  settings: { errorModel: 'diagonal' | 'full'; omitInnovationAbove?: number },
): ObservedEnsemble {
  const { value, errorSd, element } = observations;
  const count = element.length;
  const elements = ensemble.length / members;
  const perturbations = new Float64Array(count * members);
  const innovation = new Float64Array(count);
  const squares = new Float64Array(count);
  const errorVariance = errorSd.map((sd) => sd * sd);
  const errorCovariance = settings.errorModel === 'full' ? checkedCovariance(observations).slice() : undefined;

  for (let m = 0; m < members; m++)
    for (let i = 0; i < count; i++) perturbations[i * members + m] = ensemble[m * elements + element[i]];
  for (let i = 0, row = 0; i < count; i++, row += members) {
    // Taken about the first member, so that a row without spread becomes exactly zero.
    let sum = 0;
    for (let m = 1; m < members; m++) sum += perturbations[row + m] - perturbations[row];
    const mean = perturbations[row] + sum / members;
    for (let m = 0; m < members; m++) squares[i] += (perturbations[row + m] -= mean) ** 2;
    innovation[i] = value[i] - mean;
    if (Math.abs(innovation[i]) > (settings.omitInnovationAbove ?? Infinity) * errorSd[i]) {
      errorVariance[i] = Math.max(errorVariance[i], OMITTED_VARIANCE);
      if (errorCovariance) errorCovariance[i * count + i] = Math.max(errorCovariance[i * count + i], OMITTED_VARIANCE);
    }
  }
  return { perturbations, innovation, squares, errorVariance, errorCovariance };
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
