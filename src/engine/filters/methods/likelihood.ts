// The members' weights by their likelihood, and the transform that matches the weighted mean and covariance.
import { z } from 'zod';
import { linearAlgebra, type LocalObservations } from '../../compute/linear-algebra/index.ts';
import type { TransformSetup } from '../method.ts';
import { choice, refuseIgnored, share } from '../options.ts';

export const temperingOptions = {
  minEffectiveFraction: share
    .optional()
    .describe('Tempers the likelihood, by a power β, until the effective size is above this share of the members.'),
  tempering: choice(
    ['steps', 'exact'],
    "Try PDAF's β = 1, 0.95, …, 0.05, or find β however small it is, as hundreds of observations require.",
  ),
};

export type Tempering = z.output<z.ZodObject<typeof temperingOptions>>;

export function checkTempering({ minEffectiveFraction, tempering }: Tempering, context: z.RefinementCtx): void {
  if (minEffectiveFraction === undefined)
    refuseIgnored(context, 'without minEffectiveFraction', { tempering: tempering !== 'steps' });
}

/** PDAF tries powers and hybrid weights in this many steps from 0 to 1. */
export const TRIAL_STEPS = 20;
const BISECTIONS = 40;

export class Likelihood {
  /** The members' weights, which sum to 1. */
  readonly weights: Float64Array;
  /** ½ |z − Zⱼ|² less the least of them, so that the best member's likelihood is 1 and cannot underflow. */
  private readonly misfit: Float64Array;

  constructor(members: number) {
    this.weights = new Float64Array(members);
    this.misfit = new Float64Array(members);
  }

  observe(local: LocalObservations): void {
    const { misfit } = this;
    const members = misfit.length;
    // The misfits leave out ½ z², which is the same for all members and would only cost digits.
    linearAlgebra().misfits(...local, misfit);
    let least = Infinity;
    for (let j = 0; j < members; j++) least = Math.min(least, misfit[j]);
    for (let j = 0; j < members; j++) misfit[j] -= least;
  }

  /** Makes the weights proportional to the likelihood to a power, and returns their effective size. */
  weigh(power: number): number {
    const { misfit, weights } = this;
    let sum = 0;
    let squares = 0;
    for (let j = 0; j < weights.length; j++) {
      sum += weights[j] = Math.exp(-power * misfit[j]);
      squares += weights[j] ** 2;
    }
    for (let j = 0; j < weights.length; j++) weights[j] /= sum;
    return (sum * sum) / squares;
  }

  /**
   * Weighs the members with the greatest power that keeps the effective size above the set share, and returns that
   * size. Trying the powers in steps is PDAF's rule. The bisection of `exact` is Windlass's own.
   */
  temper({ minEffectiveFraction = 0, tempering }: Tempering): number {
    const least = minEffectiveFraction * this.weights.length;
    let size = this.weigh(1);
    if (size > least) return size;
    if (tempering === 'steps') {
      for (let step = TRIAL_STEPS - 1; step > 0 && size <= least; step--) size = this.weigh(step / TRIAL_STEPS);
      return size;
    }
    let power = 0;
    for (let halving = 1; halving <= BISECTIONS; halving++)
      if (this.weigh(power + 2 ** -halving) > least) power += 2 ** -halving;
    return this.weigh(power);
  }
}

/** The trapezoidal rule in ln t. Its error is about exp(−π²/step), and that of each cut end exp(−reach). */
const QUADRATURE_STEP = 0.4;
const QUADRATURE_REACH = 26;
const NODES = Float64Array.from({ length: (2 * QUADRATURE_REACH) / QUADRATURE_STEP + 1 }, (_, k) =>
  Math.exp(k * QUADRATURE_STEP - QUADRATURE_REACH),
);

/**
 * Gives a function from the weights w to T = w1ᵀ + √N A^½, where A = diag(w) − wwᵀ (Tödter and Ahrens 2015, Mon. Wea.
 * Rev. 143, 1347).
 *
 * The way to the root is Windlass's own. A^½ = (2/π) ∫ A (A + t²)⁻¹ dt, and the Sherman-Morrison formula makes that
 * −(2/π) ∫ gᵢgⱼ/Σg dt off the diagonal, with gᵢ = wᵢ/(wᵢ + t²). The diagonal follows from A1 = 0. No term cancels, and
 * no eigenvalues are needed.
 */
export function createMomentMatcher({ members, algebra }: TransformSetup): (weights: Float64Array) => Float64Array {
  const transform = new Float64Array(members * members);
  const scale = (2 / Math.PI) * QUADRATURE_STEP * Math.sqrt(members);
  const nodes = Float64Array.from([...NODES].flatMap((t) => [t * t, scale * t]));
  return (weights) => {
    algebra.matchMoments(members, weights, nodes, transform);
    return transform;
  };
}
