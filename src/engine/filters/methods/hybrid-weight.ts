// The rules for the LKNETF's hybrid weight γ, where 1 is the LETKF and 0 the LNETF. They are those of Nerger (2022, Q.
// J. R. Meteorol. Soc. 148, 620), as PDAF computes them.
import { z } from 'zod';
import type { Domain } from '../method.ts';
import type { ObservedEnsemble } from '../observed.ts';
import { choice, share } from '../options.ts';
import { TRIAL_STEPS, type Likelihood } from './likelihood.ts';

export const hybridOptions = {
  hybridRule: choice(
    ['linear', 'fixed', 'alpha', 'skewKurtAlpha', 'skewKurtLinear'],
    "How each domain's γ is found: from the effective size, and in the last two also from skewness and kurtosis.",
  ),
  hybridWeight: share
    .default(0.95)
    .describe(
      'γ itself (fixed), its greatest value (linear), or the effective share of members to keep (the alpha rules).',
    ),
  hybridKappa: z
    .number()
    .positive()
    .optional()
    .describe('The scale of skewness and kurtosis in the skewKurt rules. Default: the number of members.'),
};

/** For each observation, the sizes of its ensemble's skewness and excess kurtosis. Without spread both are zero. */
export interface HigherMoments {
  readonly skewness: Float64Array;
  readonly kurtosis: Float64Array;
}

export function higherMomentsOf({ perturbations, squares }: ObservedEnsemble, members: number): HigherMoments {
  const departure = (power: number, gaussian: number) =>
    squares.map((square, i) => {
      if (square === 0) return 0;
      const deviation = Math.sqrt(square / members);
      let sum = 0;
      for (let m = 0; m < members; m++) sum += (perturbations[i * members + m] / deviation) ** power;
      return Math.abs(sum / members - gaussian);
    });
  return { skewness: departure(3, 0), kurtosis: departure(4, 3) };
}

/** A domain's γ. `likelihood.observe` must have been called with the domain's observations. */
export function hybridWeightOf(
  { count, selection: { selected } }: Domain,
  likelihood: Likelihood,
  moments: HigherMoments | undefined,
  { hybridRule, hybridWeight, hybridKappa }: z.output<z.ZodObject<typeof hybridOptions>>,
): number {
  const members = likelihood.weights.length;
  const bySize = () => Math.max(0, 1 - likelihood.weigh(1) / members);
  const byAlpha = () => {
    let step = 0;
    while (step < TRIAL_STEPS && likelihood.weigh(1 - step / TRIAL_STEPS) < hybridWeight * members) step++;
    return step / TRIAL_STEPS;
  };
  const byMoments = () => {
    if (!moments) throw new RangeError(`The rule ${hybridRule} needs the observations' moments.`);
    const kappa = hybridKappa ?? members;
    const mean = (values: Float64Array) => {
      let sum = 0;
      for (let k = 0; k < count; k++) sum += values[selected[k]];
      return sum / count;
    };
    return Math.min(1 - mean(moments.skewness) / Math.sqrt(kappa), 1 - mean(moments.kurtosis) / kappa);
  };
  switch (hybridRule) {
    case 'fixed':
      return hybridWeight;
    case 'linear':
      return hybridWeight * bySize();
    case 'alpha':
      return byAlpha();
    case 'skewKurtAlpha':
      return Math.max(byMoments(), byAlpha());
    case 'skewKurtLinear':
      return Math.max(byMoments(), bySize());
  }
}
