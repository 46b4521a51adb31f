// Folds localisation and errors into a domain's observations, so that no method needs to know of either.
import { workspace, type LinearAlgebra } from '../compute/linear-algebra/index.ts';
import { InputError } from '../errors.ts';
import type { Domain, LocalObservations } from './method.ts';
import type { ObservedEnsemble } from './observed.ts';
import type { LocalisationSettings } from './options.ts';

/** Gives a function that whitens a domain's observations. Each call overwrites the last result. */
export function createWhitener(
  observed: ObservedEnsemble,
  members: number,
  weightName: LocalisationSettings['weight'],
  algebra: LinearAlgebra,
): (domain: Domain) => LocalObservations {
  const { squares, errorVariance, errorCovariance } = observed;
  const total = squares.length;
  const scale = new Float64Array(total);
  const innovation = new Float64Array(total);
  const [perturbationSpace, factorSpace] = [workspace(), workspace()];
  const byMean = weightName === 'regulatedMean';
  const regulated = byMean || weightName === 'regulatedPoint';

  return ({ selection: { selected, horizontalWeight, verticalWeight }, count }) => {
    let meanSquares = 0;
    if (byMean) for (let k = 0; k < count; k++) meanSquares += squares[selected[k]] / count;
    for (let k = 0; k < count; k++) {
      const i = selected[k];
      let weight = horizontalWeight[k];
      // g σ² / (σ² + (1 − g) v), with v the mean square of Y′.
      if (regulated) weight /= 1 + ((1 - weight) * (byMean ? meanSquares : squares[i])) / (members * errorVariance[i]);
      scale[k] = Math.sqrt((weight * verticalWeight[k]) / (errorCovariance ? 1 : errorVariance[i]));
      innovation[k] = scale[k] * observed.innovation[i];
    }
    const perturbations = perturbationSpace(count * members);
    algebra.gatherRows(count, members, observed.perturbations, selected, scale, perturbations);

    if (errorCovariance) {
      // R is cut to the domain first and inverted then: Q = S R⁻¹ S = (F⁻¹S)ᵀ(F⁻¹S), with R = FFᵀ and S = diag √weight.
      const factor = factorSpace(count * count);
      for (let k = 0; k < count; k++)
        for (let l = 0; l <= k; l++) factor[k * count + l] = errorCovariance[selected[k] * total + selected[l]];
      if (!algebra.cholesky(count, factor)) throw new InputError('The error covariance is not positive definite.');
      algebra.solveLower(count, members, factor, perturbations);
      algebra.solveLower(count, 1, factor, innovation);
    }
    return { count, perturbations, innovation };
  };
}
