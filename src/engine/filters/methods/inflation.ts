// Where the particle methods inflate: before or after the analysis, everywhere or only in observed domains. The four
// choices are PDAF's.
import { inflated, type ObservedEnsemble } from '../observed.ts';
import type { CommonSettings, Domain } from '../method.ts';
import { choice } from '../options.ts';
import { inflateAfter, inflateBefore, inflationWeights } from '../weights.ts';

export const LOCAL_PLACES = ['prior', 'priorObserved', 'posterior', 'posteriorObserved'] as const;
export const LOCAL_INFLATION = 'Inflate before or after the analysis, in all domains or only in the observed ones.';

export const globalInflation = choice(['prior', 'posterior'], 'Inflate before or after the analysis.');

export function placeInflation(members: number, { inflation = '', forgettingFactor }: CommonSettings) {
  const before = inflation.startsWith('prior') ? forgettingFactor : 1;
  const after = inflation.startsWith('posterior') ? forgettingFactor : 1;
  const elsewhere = inflation === 'prior' || inflation === 'posterior' ? forgettingFactor : 1;
  const unobserved = inflationWeights(members, elsewhere);
  return {
    /** The forgetting factor that is applied before the analysis. */
    before,
    forecast: (observed: ObservedEnsemble) => inflated(observed, before),
    /** Adds the inflation, in place, to the weights that were found from `forecast`. */
    around: (weights: Float64Array) => inflateAfter(members, inflateBefore(weights, before), after),
    unobserved(domain: Domain): Float64Array | undefined {
      domain.forgettingFactor = elsewhere;
      return unobserved;
    },
  };
}
