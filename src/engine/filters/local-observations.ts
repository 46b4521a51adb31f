// Folds localisation and errors into a domain's observations, so that no method needs to know of either. Localisation
// weighs the inverse of the error covariance, as in Hunt et al. (2007, Physica D 230, 112).
import { workspace, type LinearAlgebra, type LocalObservations } from '../compute/linear-algebra/index.ts';
import { whitened } from '../compute/linear-algebra/observations.ts';
import { InputError } from '../errors.ts';
import type { Domain } from './method.ts';
import type { ObservedEnsemble } from './observed.ts';
import type { LocalisationSettings } from './options.ts';

export const NO_SUMS = new Float64Array(0);

export const isRegulated = (weight: LocalisationSettings['weight']): boolean => weight.startsWith('regulated');

/** It stands outside any closure, so that V8 compiles it once for all jobs. */
function divide(count: number, selected: Int32Array, ...[first, second, divisor, out]: Float64Array[]): void {
  for (let k = 0; k < count; k++) out[k] = (first[k] * second[k]) / divisor[selected[k]];
}

/** Gives a function for a domain's observations, as independent ones. Each call overwrites the last result. */
export function createWhitener(
  observed: ObservedEnsemble,
  members: number,
  weightName: LocalisationSettings['weight'],
  algebra: LinearAlgebra,
): (domain: Domain) => LocalObservations {
  const { perturbations, innovation, squares, errorVariance, errorCovariance } = observed;
  const total = squares.length;
  const [precisionSpace, factorSpace, zSpace, innovationSpace] = Array.from({ length: 4 }, workspace);
  const [byMean, regulated] = [weightName === 'regulatedMean', isRegulated(weightName)];
  const inOrder = Int32Array.from({ length: errorCovariance ? total : 0 }, (_, i) => i);
  const divisor = errorCovariance ? errorVariance.map(() => 1) : errorVariance;

  /**
   * Regulated localisation (Nerger et al. 2012, Q. J. R. Meteorol. Soc. 138, 802) turns the weight g into g σ² / (σ² +
   * (1 − g) v), with v the mean square of Y′.
   */
  function regulate(count: number, selected: Int32Array, weight: Float64Array, out: Float64Array): Float64Array {
    let meanSquares = 0;
    if (byMean) for (let k = 0; k < count; k++) meanSquares += squares[selected[k]] / count;
    for (let k = 0; k < count; k++) {
      const i = selected[k];
      out[k] = weight[k] / (1 + ((1 - weight[k]) * (byMean ? meanSquares : squares[i])) / (members * errorVariance[i]));
    }
    return out;
  }

  /** R is cut to the domain first and inverted then: Q = S R⁻¹ S = (F⁻¹S)ᵀ(F⁻¹S), with R = FFᵀ and S = diag √weight. */
  function decorrelated(local: LocalObservations, covariance: Float64Array): LocalObservations {
    const [, count, , , selected, weight] = local;
    const [factor, rows, departures] = [factorSpace(count * count), zSpace(count * members), innovationSpace(count)];
    for (let k = 0; k < count; k++)
      for (let l = 0; l <= k; l++) factor[k * count + l] = covariance[selected[k] * total + selected[l]];
    if (!algebra.cholesky(count, factor)) throw new InputError('The error covariance is not positive definite.');
    const scaled = whitened(algebra, ...local);
    rows.set(scaled.perturbations.subarray(0, count * members));
    departures.set(scaled.innovation.subarray(0, count));
    algebra.solveLower(count, members, factor, rows);
    algebra.solveLower(count, 1, factor, departures);
    return [members, count, rows, departures, inOrder, weight.fill(1, 0, count), NO_SUMS];
  }

  return ({ selection: { selected, horizontalWeight, verticalWeight }, count, layered }) => {
    if (layered) return layered;
    const precision = precisionSpace(count);
    const weights = regulated ? regulate(count, selected, horizontalWeight, precision) : horizontalWeight;
    divide(count, selected, weights, verticalWeight, divisor, precision);
    const local: LocalObservations = [members, count, perturbations, innovation, selected, precision, NO_SUMS];
    return errorCovariance ? decorrelated(local, errorCovariance) : local;
  };
}
