// What the built-in model's dry and moist physics have in common.
import type * as tf from '@tensorflow/tfjs-core';
import type { Attributes } from '../../formats/netcdf/dataset.ts';
import type { Atmosphere } from '../dynamics/atmosphere.ts';
import type { SigmaLevels } from '../dynamics/sigma-levels.ts';
import type { DampingRates } from './damping.ts';
import type { Ground } from './ground.ts';
import type { Patterns } from './patterns.ts';

/** Some members at one time. It is a type and not an interface, so that `tf.tidy` can return it. */
export type Weather = {
  /** [member, channel, row, degree] */
  readonly state: tf.Tensor;
  /** [member, variable, lon, lat], if the physics has variables of its own. */
  readonly surface?: tf.Tensor;
  /** [member, level, row, degree], if the damping spares slow motion. */
  readonly slowDivergence?: tf.Tensor;
};

export interface Physics {
  readonly patterns: Patterns;
  /** The tendency of the state, which is held for the next hour, and the surface at the end of that hour. */
  act(weather: Weather, noises: readonly Float32Array[], timeMs: number): { tendency: tf.Tensor; surface?: tf.Tensor };
  /** A temperature to start a climate from, as the departure [level, lon, lat] from the reference. */
  firstTemperature(timeMs: number): tf.Tensor;
  /** A surface to go with a state that has none. */
  firstSurface?(state: tf.Tensor): tf.Tensor;
  /** The part of ln ps that the dynamics do not carry, [lon, lat]. */
  tide?(timeMs: number): Float32Array;
}

/** How the samples of a cold start are drawn. */
export interface Sampling {
  /** That of the long runs, unless the model's own is lower. */
  readonly truncation: number;
  readonly spinUpDays: number;
  readonly spacingDays: number;
  /** How long a sample of a long run then runs in the model itself. */
  refiningDays(truncation: number): number;
  readonly hasDailyCycle: boolean;
}

export interface PhysicsKind {
  readonly tracers: readonly string[];
  /** In the order of `Weather.surface`. */
  readonly surfaceVariables: Readonly<Record<string, Attributes>>;
  readonly damping: DampingRates;
  /** See `Harmonics`. */
  readonly clipsWinds: boolean;
  /**
   * The global mean of surface pressure, and the share of the gap to it that is closed in each hour. With a share
   * below 1, an analysis can change the mass.
   */
  readonly mass: { readonly meanPressurePa: number; readonly restoring: number };
  readonly sampling: Sampling;
  levels(count: number): SigmaLevels;
  /** `noise` scales the stochastic tendencies. */
  create(air: Atmosphere, ground: Ground, noise: number): Physics;
}
