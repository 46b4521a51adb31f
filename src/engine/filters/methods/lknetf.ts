// The hybrid of the LETKF (the K step, with γQ) and the LNETF (the N step, with (1 − γ)Q), in the three variants of
// Nerger (2022, Q. J. R. Meteorol. Soc. 148, 620).
// The second step needs the observed ensemble as the first step leaves it in all domains. So the first step is run
// beforehand on the observed elements alone, and the state then gets both steps as one transform.
import type { LocalObservations } from '../../compute/linear-algebra/index.ts';
import { defineMethod, type Domain } from '../method.ts';
import { adaptiveForgettingFactor, type ObservedEnsemble } from '../observed.ts';
import { choice, commonOptions, localisation, methodSchema, ROTATION } from '../options.ts';
import { createComposer, createRotator, inflateBefore, inflationWeights } from '../weights.ts';
import { higherMomentsOf, hybridOptions, hybridWeightOf, type HigherMoments } from './hybrid-weight.ts';
import { LOCAL_INFLATION, LOCAL_PLACES, placeInflation } from './inflation.ts';
import { createKalmanWeights } from './kalman-weights.ts';
import { createMomentMatcher, Likelihood } from './likelihood.ts';

interface Plan {
  readonly forecast: ObservedEnsemble;
  /** Only the skewKurt rules need these. */
  readonly moments?: HigherMoments;
  /** The observed ensemble after the first step. It is absent while that step is being previewed, and for Hsync. */
  readonly intermediate?: ObservedEnsemble;
}

export const lknetf = defineMethod({
  schema: methodSchema('LKNETF', {
    variant: choice(
      ['HNK', 'HKN', 'Hsync'],
      'The nonlinear step first, the Kalman step first, or a weighted mean of the two.',
    ),
    ...commonOptions,
    inflation: choice(
      [...LOCAL_PLACES, 'adaptiveGlobal', 'adaptiveLocal'],
      `${LOCAL_INFLATION} The adaptive ones estimate the factor for the Kalman step.`,
    ),
    transform: choice(['randomRotation', 'deterministic'], ROTATION),
    ...hybridOptions,
    localisation,
  }).describe('Local hybrid of the Kalman and the nonlinear ensemble transform filters.'),
  pdafType: 11,
  diagnostics: ['effectiveSize', 'hybridWeight'],

  async plan({ problem: { members }, observed, preview }, settings): Promise<Plan> {
    const plan = {
      forecast: placeInflation(members, settings).forecast(observed),
      moments: settings.hybridRule.startsWith('skewKurt') ? higherMomentsOf(observed, members) : undefined,
    };
    return settings.variant === 'Hsync' ? plan : { ...plan, intermediate: await preview(plan) };
  },

  createTransform(setup, settings) {
    const { members, whitenerOf } = setup;
    const { forecast, moments, intermediate } = setup.plan;
    const { variant } = settings;
    const inflation = placeInflation(members, settings);
    const onlyInflated = inflationWeights(members, inflation.before);
    const whitenForecast = whitenerOf(forecast);
    const whitenIntermediate = intermediate && whitenerOf(intermediate);
    const likelihood = new Likelihood(members);
    const [kalmanWeights, match] = [createKalmanWeights(setup), createMomentMatcher(setup)];
    const [rotate, compose] = [createRotator(setup), createComposer(setup)];

    // An adaptive factor comes from the ensemble that enters the K step.
    const entering = (variant === 'HNK' && intermediate) || forecast;
    const estimate = (selected: Int32Array, count: number) =>
      adaptiveForgettingFactor(entering, members, selected, count, settings.forgettingFactor);
    let globalEstimate: number | undefined;

    function stepK(domain: Domain, local: LocalObservations, trust: number, before?: Float64Array): Float64Array {
      if (!settings.inflation.startsWith('adaptive')) return kalmanWeights(local, 1, trust, before);
      domain.forgettingFactor =
        settings.inflation === 'adaptiveGlobal'
          ? (globalEstimate ??= estimate(Int32Array.from(entering.innovation.keys()), entering.innovation.length))
          : estimate(domain.selection.selected, domain.count);
      return kalmanWeights(local, domain.forgettingFactor, trust, before);
    }

    /** The N step, for the observations that were last given to `likelihood`. */
    function stepN(domain: Domain, trust: number): Float64Array {
      domain.effectiveSize = likelihood.weigh(trust);
      return match(likelihood.weights);
    }

    function synchronous(domain: Domain, local: LocalObservations, gamma: number): Float64Array {
      const [kalman, nonlinear] = [stepK(domain, local, 1), stepN(domain, 1)];
      for (let at = 0; at < kalman.length; at++) kalman[at] = gamma * kalman[at] + (1 - gamma) * nonlinear[at];
      return rotate(kalman);
    }

    return {
      weights(domain) {
        const isPreview = variant !== 'Hsync' && !intermediate;
        if (domain.count === 0) return isPreview ? onlyInflated : inflation.unobserved(domain);
        const local = whitenForecast(domain);
        likelihood.observe(local);
        const gamma = (domain.hybridWeight = hybridWeightOf(domain, likelihood, moments, settings));
        if (variant === 'Hsync') return inflation.around(synchronous(domain, local, gamma));

        const first = variant === 'HNK' ? rotate(stepN(domain, 1 - gamma)) : stepK(domain, local, gamma);
        if (!whitenIntermediate) return inflateBefore(first, inflation.before);
        const fresh = whitenIntermediate(domain);
        if (variant === 'HNK') return inflation.around(stepK(domain, fresh, gamma, first));
        likelihood.observe(fresh);
        return inflation.around(compose(first, rotate(stepN(domain, 1 - gamma))));
      },
    };
  },
});
