// How an observation's weight falls with distance.
import type { LocalisationSettings } from './options.ts';

/**
 * The fifth-order function of Gaspari and Cohn (1999, Q. J. R. Meteorol. Soc. 125, 723, equation 4.10), stretched to
 * reach zero at a ratio of 1.
 */
export function gaspariCohn(ratio: number): number {
  const z = 2 * ratio;
  if (z <= 1) return 1 + z * z * (-5 / 3 + z * (5 / 8 + z * (1 / 2 - z / 4)));
  if (z >= 2) return 0;
  // The outer branch in factors, which cannot turn negative through cancellation near its end.
  const square = (2 - z) * (2 - z);
  return (square * square * (z * (z + 2) - 0.5)) / (12 * z);
}

/** PDAF's weights, as functions of distance over support. local-observations.ts completes the regulated ones. */
export const WEIGHTS: Record<LocalisationSettings['weight'], (ratio: number) => number> = {
  uniform: () => 1,
  exponential: (ratio) => Math.exp(-ratio),
  gaussian: (ratio) => Math.exp((-ratio * ratio) / 2),
  gaspariCohn,
  regulatedMean: gaspariCohn,
  regulatedPoint: gaspariCohn,
};

/** With a cutoff of zero every distance is zero, and any support will do. */
export const supportOf = ({ cutoff, support }: { cutoff: number; support?: number }): number =>
  support ?? (cutoff || 1);

/** The weight at a distance, or at a vertical gap. */
export function taper(
  reach: Pick<LocalisationSettings, 'weight' | 'cutoff' | 'support'>,
): (distance: number) => number {
  const [weight, support] = [WEIGHTS[reach.weight], supportOf(reach)];
  return (distance) => (distance > reach.cutoff ? 0 : weight(distance / support));
}
