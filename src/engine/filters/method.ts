// What a transform filter is: local observations in, N × N weights out.
import type { z } from 'zod';
import type { LinearAlgebra } from '../compute/linear-algebra/index.ts';

/**
 * A domain's observations, whitened: multiplied by a root of Q, the localised inverse of their error covariance.
 * So they are independent, with errors of 1. The arrays may be longer than `count` needs.
 */
export interface LocalObservations {
  readonly count: number;
  /** Z = Q^½ Y′ [observation, member] */
  readonly perturbations: Float64Array;
  /** z = Q^½ (y − ȳ) */
  readonly innovation: Float64Array;
}

/**
 * Gives the weights T [forecast member, analysis member] of Xᵃ = x̄1ᵀ + X′T, or nothing to leave the domain as it is.
 * The result must not depend on earlier calls, and the next call may overwrite it.
 */
export type Transform = (local: LocalObservations, forgettingFactor: number) => Float64Array | undefined;

export interface TransformSetup {
  readonly members: number;
  readonly algebra: LinearAlgebra;
  /** Λ [member, member], orthogonal with Λ1 = 1 and the same in all domains, if the settings ask for one. */
  readonly rotation?: Float64Array;
}

export interface Method<Schema extends z.ZodObject> {
  /** A strict object, with the method's name as the literal `method`. */
  readonly schema: Schema;
  /** Called once for many domains: the place to allocate. */
  createTransform(setup: TransformSetup, settings: z.output<Schema>): Transform;
}
