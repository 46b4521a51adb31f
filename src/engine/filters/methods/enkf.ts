// The ensemble Kalman filter (Evensen 1994, J. Geophys. Res. 99, 10143) with perturbed observations (Burgers et al.
// 1998, Mon. Wea. Rev. 126, 1719), solved in ensemble space. With Z from the inflated ensemble and D the members' own
// whitened innovations, the gain's weights are G = ((N − 1) I + ZᵀZ)⁻¹ZᵀD and T = (I + G)/√ρ.
import { scaleAndShift, transpose } from '../../compute/linear-algebra/index.ts';
import { whitened } from '../../compute/linear-algebra/observations.ts';
import { defineMethod } from '../method.ts';
import { inflated } from '../observed.ts';
import { choice, commonOptions, methodSchema, smootherLag } from '../options.ts';
import { inflateBefore } from '../weights.ts';
import { tooAccurate } from './kalman-weights.ts';

export const enkf = defineMethod({
  schema: methodSchema('EnKF', {
    variant: choice(['standard', 'alternative1'], "PDAF's two orders of the arithmetic. They give the same bits here."),
    ...commonOptions,
    smootherLag,
  }).describe('Ensemble Kalman filter with perturbed observations.'),
  pdafType: 2,
  plan: ({ random, observed }) => random.observationNormals(observed.innovation.length),

  createTransform({ members, algebra, observed, whitenerOf, plan: normals }, { forgettingFactor }) {
    const whiten = whitenerOf(inflated(observed, forgettingFactor));
    const [gram, root, half, gain, weights, smoother] = Array.from(
      { length: 6 },
      () => new Float64Array(members * members),
    );
    return {
      weights(domain) {
        const { count } = domain;
        const { perturbations, innovation } = whitened(algebra, ...whiten(domain));
        const innovations = normals.map(
          (normal, at) => innovation[Math.floor(at / members)] + normal - perturbations[at],
        );
        algebra.gramOfColumns(count, members, perturbations, gram);
        if (!algebra.inverseSqrt(members, gram, members - 1, root)) throw tooAccurate();
        algebra.multiply(members, members, count, transpose(count, members, perturbations), innovations, gain);
        algebra.multiply(members, members, members, root, gain, half);
        algebra.multiply(members, members, members, root, half, gain);
        scaleAndShift(members, gain, 1 / (members - 1), 1, weights);
        return inflateBefore(weights, forgettingFactor);
      },
      // The ensemble Kalman smoother (Evensen and van Leeuwen 2000, Mon. Wea. Rev. 128, 1852), with PDAF's factor √ρ.
      smootherWeights() {
        scaleAndShift(members, gain, Math.sqrt(forgettingFactor) / (members - 1), 1, smoother);
        return smoother;
      },
    };
  },
});
