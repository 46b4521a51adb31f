// The ensemble Kalman filter with perturbed observations and tapered covariances (Houtekamer and Mitchell 2001, Mon.
// Wea. Rev. 129, 123). The sparse system (L∘Y′Y′ᵀ/(N − 1) + R) S = D is solved once, by conjugate gradients; a domain
// then has T = (I + Y′ᵀ diag(ℓ) S/(N − 1))/√ρ.
import { dot, scaleAndShift, transpose, workspace } from '../../compute/linear-algebra/index.ts';
import { sparseTimes, sparseTranspose, type SparseRow } from '../../compute/linear-algebra/sparse.ts';
import { conditionalsOf } from '../conditionals.ts';
import { amongObservations } from '../localisation.ts';
import { defineMethod } from '../method.ts';
import { inflated } from '../observed.ts';
import { commonOptions, methodSchema, taperedOptions } from '../options.ts';
import { inflateBefore, inflationWeights } from '../weights.ts';
import { solveFor } from './solve.ts';

export const lenkf = defineMethod({
  schema: methodSchema('LEnKF', { ...commonOptions, ...taperedOptions }).describe(
    'Ensemble Kalman filter with perturbed observations and covariance localisation.',
  ),
  pdafType: 8,

  plan({ problem, observed, random, geometry }, { forgettingFactor, localisation }) {
    const { members } = problem;
    const { perturbations, innovation, errorVariance } = inflated(observed, forgettingFactor);
    const { localiser, cloud, weightBetween } = amongObservations(geometry(), localisation);
    const entry = (i: number, j: number, weight: number): number =>
      (weight * dot(members, perturbations, i * members, perturbations, j * members)) / (members - 1) +
      (i === j ? errorVariance[i] : 0);
    const matrix = Array.from(innovation, (_, i): SparseRow => {
      const index = localiser.selected.slice(0, localiser.select(i));
      const value = new Float64Array(index.length);
      for (let k = 0; k < index.length; k++) value[k] = entry(i, index[k], localiser.weightOf(k));
      return { index, value };
    });
    const { rows, variance } = conditionalsOf(cloud, (i, j) => entry(i, j, weightBetween(i, j)));
    const scaled = rows.map(({ index, value }, i) => ({ index, value: value.map((x) => x / Math.sqrt(variance[i])) }));
    const scaledTransposed = sparseTranspose(scaled, scaled.length);
    const system = {
      times: (x: Float64Array) => sparseTimes(matrix, x, members),
      precondition: (x: Float64Array) => sparseTimes(scaledTransposed, sparseTimes(scaled, x, members), members),
    };
    const innovations = random.observationNormals(innovation.length).map((normal, at) => {
      const i = Math.floor(at / members);
      return innovation[i] + Math.sqrt(errorVariance[i]) * normal - perturbations[at];
    });
    return { perturbations, solution: solveFor(problem, system, innovations, members) };
  },

  createTransform({ members, algebra, observed, plan: { perturbations, solution } }, { forgettingFactor }) {
    const unobserved = inflationWeights(members, forgettingFactor);
    const weights = new Float64Array(members * members);
    const taper = new Float64Array(observed.innovation.length);
    const ones = taper.map(() => 1);
    const spaces = [workspace(), workspace(), workspace()];
    return {
      weights({ count, selection }) {
        if (count === 0) return unobserved;
        const [left, leftTransposed, right] = spaces.map((space) => space(count * members));
        for (let k = 0; k < count; k++) taper[k] = selection.weightOf(k);
        algebra.gatherRows(count, members, perturbations, selection.selected, taper, left);
        algebra.gatherRows(count, members, solution, selection.selected, ones, right);
        algebra.multiply(members, members, count, transpose(count, members, left, leftTransposed), right, weights);
        scaleAndShift(members, weights, 1 / (members - 1), 1, weights);
        return inflateBefore(weights, forgettingFactor);
      },
    };
  },
});
