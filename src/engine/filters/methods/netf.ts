// The nonlinear ensemble transform filter (Tödter and Ahrens 2015, Mon. Wea. Rev. 143, 1347) makes members with the
// mean and covariance that the likelihood weights give. Its smoother is that of Kirchgessner et al. (2017, Tellus A 69,
// 1327766).
import type { z } from 'zod';
import { defineMethod, type Transform, type TransformSetup } from '../method.ts';
import { choice, commonOptions, localisation, methodSchema, ROTATION, smootherLag } from '../options.ts';
import { createRotator } from '../weights.ts';
import { globalInflation, LOCAL_INFLATION, LOCAL_PLACES, placeInflation } from './inflation.ts';
import { checkTempering, createMomentMatcher, Likelihood, temperingOptions } from './likelihood.ts';
import { addNoise, checkNoise, noiseOptions } from './noise.ts';

const options = {
  ...commonOptions,
  transform: choice(['randomRotation', 'deterministic'], ROTATION),
  ...temperingOptions,
  ...noiseOptions,
  smootherLag,
};

const globalSchema = methodSchema('NETF', { ...options, inflation: globalInflation })
  .superRefine(checkTempering)
  .superRefine(checkNoise)
  .describe('Nonlinear ensemble transform filter.');

const localSchema = methodSchema('LNETF', {
  ...options,
  inflation: choice(LOCAL_PLACES, LOCAL_INFLATION),
  localisation,
})
  .superRefine(checkTempering)
  .superRefine(checkNoise)
  .describe('Local nonlinear ensemble transform filter.');

function createTransform(
  setup: TransformSetup,
  settings: z.output<typeof globalSchema | typeof localSchema>,
): Transform {
  const { members, observed, whitenerOf } = setup;
  const inflation = placeInflation(members, settings);
  const likelihood = new Likelihood(members);
  const [filter, smoother] = [inflation.forecast(observed), observed].map((forecast) => {
    const [match, rotate] = [createMomentMatcher(setup), createRotator(setup)];
    return { whiten: whitenerOf(forecast), weights: () => rotate(match(likelihood.weights)) };
  });
  return {
    weights(domain) {
      if (domain.count === 0) return inflation.unobserved(domain);
      likelihood.observe(filter.whiten(domain));
      domain.effectiveSize = likelihood.temper(settings);
      return inflation.around(filter.weights());
    },
    smootherWeights(domain) {
      if (domain.count === 0) return undefined;
      likelihood.observe(smoother.whiten(domain));
      // PDAF's smoother is not tempered. With observations that need exact tempering, it would put all the weight on
      // one member, so Windlass tempers the smoother too.
      if (settings.tempering === 'exact') likelihood.temper(settings);
      else likelihood.weigh(1);
      return smoother.weights();
    },
  };
}

const shared = { diagnostics: ['effectiveSize'], createTransform, finish: addNoise } as const;

export const netf = defineMethod({ schema: globalSchema, pdafType: 9, ...shared });
export const lnetf = defineMethod({ schema: localSchema, pdafType: 10, ...shared });
