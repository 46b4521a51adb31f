// The variants that the square-root Kalman filters share, which are PDAF's subtypes. `fixedCovariance` is ensemble
// optimal interpolation (Evensen 2003, Ocean Dyn. 53, 343).
import type { z } from 'zod';
import { identity } from '../../compute/linear-algebra/index.ts';
import type { CommonSettings, TransformSetup } from '../method.ts';
import { refuseIgnored } from '../options.ts';
import { blendPerturbations, createRotator } from '../weights.ts';

export const FIXED_FORMS = ['fixedBasis', 'fixedCovariance'] as const;

export const VARIANTS =
  '"fixedCovariance" moves the mean and keeps the perturbations (ensemble optimal interpolation). ' +
  "The others are PDAF's forms of one analysis, and give the same bits here.";

type VariantSettings = CommonSettings & { readonly variant: string };

export function checkVariant(settings: VariantSettings, context: z.RefinementCtx): void {
  if (settings.variant !== 'fixedCovariance') return;
  const { transform, relaxToPriorSpread, relaxToPriorPerturbations, smootherLag } = settings;
  refuseIgnored(context, 'with the variant "fixedCovariance"', {
    transform: transform !== 'deterministic',
    relaxToPriorSpread,
    relaxToPriorPerturbations,
    smootherLag,
  });
}

/** Gives a function from the deterministic weights to those that the settings ask for. */
export function createVariant(
  setup: TransformSetup,
  { variant }: VariantSettings,
): (weights: Float64Array) => Float64Array {
  if (variant !== 'fixedCovariance') return createRotator(setup);
  const { members } = setup;
  const unchanged = identity(members);
  return (weights) => blendPerturbations(members, members, weights, unchanged, 1);
}
