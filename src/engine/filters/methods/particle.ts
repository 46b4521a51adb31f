// The particle filter weighs the members by their likelihood and resamples them, so its T has a single 1 in each
// column. The filter and its three resamplings follow Vetra-Carvalho et al. (2018, Tellus A 70, 1445364).
import { InputError } from '../../errors.ts';
import { defineMethod } from '../method.ts';
import { choice, commonOptions, methodSchema } from '../options.ts';
import { globalInflation, placeInflation } from './inflation.ts';
import { checkTempering, Likelihood, temperingOptions } from './likelihood.ts';
import { addNoise, checkNoise, noiseOptions } from './noise.ts';

/** The first member whose cumulative weight reaches the share `u` of all. */
function pick(weights: Float64Array, u: number): number {
  let left = u * weights.reduce((sum, weight) => sum + weight);
  const member = weights.findIndex((weight) => (left -= weight) <= 0);
  return member >= 0 ? member : weights.findLastIndex((weight) => weight > 0);
}

/** Each resampling gives the parent of every new member. */
const RESAMPLINGS = {
  multinomial: (weights, uniform) => Array.from(weights, (_, j) => pick(weights, uniform(j))),
  systematic: (weights, uniform) => Array.from(weights, (_, j) => pick(weights, (uniform(0) + j) / weights.length)),
  residual(weights, uniform) {
    const due = weights.map((weight) => weight * weights.length);
    const sure = [...due].flatMap((copies, member) => new Array<number>(Math.floor(copies)).fill(member));
    const rest = due.map((copies) => copies % 1);
    return [...sure, ...Array.from({ length: weights.length - sure.length }, (_, j) => pick(rest, uniform(j)))];
  },
} satisfies Record<string, (weights: Float64Array, uniform: (n: number) => number) => number[]>;

export const particleFilter = defineMethod({
  schema: methodSchema('PF', {
    ...commonOptions,
    inflation: globalInflation,
    resampling: choice(['multinomial', 'systematic', 'residual'], 'How the parents of the new members are drawn.'),
    ...temperingOptions,
    ...noiseOptions,
  })
    .superRefine(checkTempering)
    .superRefine(checkNoise)
    .describe('Particle filter with resampling.'),
  pdafType: 12,
  diagnostics: ['effectiveSize'],
  plan: ({ random }) => random.uniforms(),

  createTransform({ members, observed, whitenerOf, plan: uniforms }, settings) {
    const inflation = placeInflation(members, settings);
    const whiten = whitenerOf(inflation.forecast(observed));
    const likelihood = new Likelihood(members);
    const uniform = (n: number): number => {
      if (n < uniforms.length) return uniforms[n];
      throw new InputError(`draws.uniforms has ${uniforms.length} numbers, and the resampling needs more.`);
    };
    return {
      weights(domain) {
        // Resampling equal weights would only lose members.
        if (domain.count === 0) return inflation.unobserved(domain);
        likelihood.observe(whiten(domain));
        domain.effectiveSize = likelihood.temper(settings);
        const weights = new Float64Array(members * members);
        RESAMPLINGS[settings.resampling](likelihood.weights, uniform).forEach(
          (parent, j) => (weights[parent * members + j] = 1),
        );
        return inflation.around(weights);
      },
    };
  },

  finish(analysis, { noise, noiseAmplitude = 0, inflation, forgettingFactor }) {
    // Posterior inflation acts on the noise too. Relative noise scales with the spread, which is already inflated.
    const factor = inflation === 'posterior' && noise === 'absolute' ? 1 / Math.sqrt(forgettingFactor) : 1;
    addNoise(analysis, { noise, noiseAmplitude: factor * noiseAmplitude });
  },
});
