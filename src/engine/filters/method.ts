// A filter takes a domain's observations and returns N × N weights. A global filter has one domain, with all the
// observations. The methods and their options are those of PDAF (Nerger and Hiller 2013, Comput. Geosci.,
// doi:10.1016/j.cageo.2012.03.026), which is the source wherever a comment names PDAF alone.
import type { z } from 'zod';
import type { LinearAlgebra, LocalObservations } from '../compute/linear-algebra/index.ts';
import type { Randomness } from './draws.ts';
import type { ErrorModel, ErrorSettings } from './error-model.ts';
import type { Geometry, Localiser } from './localisation.ts';
import type { ObservedEnsemble } from './observed.ts';
import type { LocalisationSettings } from './options.ts';
import type { Ensemble, Problem } from './problem.ts';

/** The settings that the driver acts on, for the methods that have them. */
export interface CommonSettings extends ErrorSettings {
  readonly method: string;
  readonly forgettingFactor: number;
  readonly relaxToPriorSpread: number;
  readonly relaxToPriorPerturbations: number;
  readonly inflation?: string;
  readonly transform?: string;
  readonly smootherLag?: number;
  readonly localisation?: LocalisationSettings;
}

export const EXTRA_DIAGNOSTICS = ['effectiveSize', 'hybridWeight'] as const;

export interface Domain {
  /** Its observations are the first `count` of the selection. */
  readonly count: number;
  readonly selection: Pick<Localiser, 'selected' | 'horizontalWeight' | 'verticalWeight' | 'weightOf'>;
  /** Stands in for the selection under vertical localisation, for a transform that `takesSums`. */
  readonly layered?: LocalObservations;
  /** The setting, or its adaptive estimate. A method may change this and the next two, which become the diagnostics. */
  forgettingFactor: number;
  effectiveSize: number;
  hybridWeight: number;
}

/** A domain's part of the ensemble. */
export interface Elements {
  readonly ensemble: Ensemble;
  readonly first: number;
  readonly count: number;
  readonly relaxToPriorSpread: number;
}

/**
 * A transform with T = w1ᵀ + B (BᵀB + (ZB)ᵀZB/c)^−½ Ω̂ᵀ/√ρ, where c is ρ times the denominator and w is the Kalman
 * filter's. A device can find such weights for many domains at once.
 */
export interface PolarForm {
  /** B [member, member − 1], whose singular values are at most 1. */
  readonly basis: Float64Array;
  readonly leastSingularValue: number;
  readonly denominator: number;
  whiten(domain: Domain): LocalObservations;
  /** From T to the weights that the settings ask for. */
  inVariant(weights: Float64Array): Float64Array;
}

/** A method's work on one domain. No result may depend on earlier domains, and the next call may overwrite a result. */
export interface Transform {
  /** T [forecast member, analysis member] of Xᵃ = x̄1ᵀ + X′T, or nothing to leave the domain as it is. */
  weights(domain: Domain): Float64Array | undefined;
  /** The weights for earlier ensembles, if they are not ρT. It is called after `weights`. */
  smootherWeights?(domain: Domain): Float64Array | undefined;
  /** X′ ← X′T [element, member] without forming T, where that is cheaper for fewer elements than members. */
  updateRows?(domain: Domain, rows: Float64Array, count: number): void;
  /** Applies T to a domain that has observations, where nothing else needs T. */
  update?(domain: Domain, elements: Elements): void;
  /** Whether it needs no more of the forecast's whitened observations than ZᵀZ and Zᵀz. */
  readonly takesSums?: boolean;
  readonly polarForm?: PolarForm;
}

export interface TransformSetup<Plan = unknown> {
  readonly members: number;
  readonly algebra: LinearAlgebra;
  /** Λ [member, member], orthogonal with Λ1 = 1 and the same in all domains, if the settings ask for one. */
  readonly rotation?: Float64Array;
  /** The forecast, before any inflation. */
  readonly observed: ObservedEnsemble;
  readonly plan: Plan;
  /** For Z = Q^½Y′ and z = Q^½d, where Q is the localised inverse of the error covariance. */
  whitenerOf(observed: ObservedEnsemble): (domain: Domain) => LocalObservations;
}

/** One analysis, as a method sees it before and after the domains. */
export interface AnalysisSetup {
  readonly problem: Problem;
  readonly errors: ErrorModel;
  readonly observed: ObservedEnsemble;
  readonly random: Randomness;
  /** The positions of the domains and the observations. It throws if the method has no localisation. */
  geometry(): Geometry;
  /** The observed ensemble that the transform would leave under this plan. The problem stays as it is. */
  preview(plan: unknown): Promise<ObservedEnsemble>;
}

export interface FilterMethod<Schema extends z.ZodObject = z.ZodObject, Plan = unknown> {
  /** From `methodSchema`. With a `localisation` the method is local, and without one global. */
  readonly schema: Schema;
  /** PDAF's `filtertype`. */
  readonly pdafType: number;
  readonly diagnostics?: readonly (typeof EXTRA_DIAGNOSTICS)[number][];
  /** Works out what all domains share, as plain data that can cross threads. */
  plan?(analysis: AnalysisSetup, settings: z.output<Schema>): Plan | Promise<Plan>;
  /** It is called once for many domains, so working arrays are allocated here. */
  createTransform(setup: TransformSetup<Plan>, settings: z.output<Schema>): Transform;
  /** Adds to the ensemble what no weights can express. */
  finish?(analysis: AnalysisSetup, settings: z.output<Schema>, plan: Plan): void;
  /** The observations that the plan leaves out. */
  skipped?(plan: Plan): Int32Array;
}

/** Returns the method unchanged, so that its types are inferred. */
export const defineMethod = <Schema extends z.ZodObject, Plan>(method: FilterMethod<Schema, Plan>) => method;
