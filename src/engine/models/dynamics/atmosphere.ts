import * as tf from '@tensorflow/tfjs-core';
import { sliceAxis } from '../../compute/tensors.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import { SigmaLevels } from './sigma-levels.ts';

/** The tracer that lightens the air, and those that weigh on it. Any other is passive. */
export const HUMIDITY = 'specific_humidity';
export const CONDENSATES = ['specific_cloud_ice_water_content', 'specific_cloud_liquid_water_content'];

/** Non-dimensional coefficients [member, level, row, degree]. Surface pressure has one level. */
export interface StateFields {
  readonly vorticity: tf.Tensor;
  readonly divergence: tf.Tensor;
  /** The departure from the reference temperature. */
  readonly temperature: tf.Tensor;
  readonly tracers: readonly tf.Tensor[];
  readonly logSurfacePressure: tf.Tensor;
}

/**
 * What a state is made of. A state, or its tendency, is one tensor [member, channel, row, degree] that stacks the
 * fields in the order of `StateFields`, so that a time scheme needs to know nothing of them.
 */
export class Atmosphere {
  readonly channels: number;

  constructor(
    readonly sphere: Harmonics,
    /** One value a level, top to bottom. Gravity waves are treated implicitly about this profile. */
    readonly referenceTemperatureK: readonly number[],
    readonly tracers: readonly string[] = [],
    readonly levels = new SigmaLevels(referenceTemperatureK.length),
  ) {
    this.channels = (3 + tracers.length) * this.levels.count + 1;
  }

  /** One field of a state: cheaper than `split` where few are needed. */
  field(state: tf.Tensor, name: Exclude<keyof StateFields, 'tracers'>): tf.Tensor {
    if (name === 'logSurfacePressure') return sliceAxis(state, 1, this.channels - 1, 1);
    const { count } = this.levels;
    return sliceAxis(state, 1, ['vorticity', 'divergence', 'temperature'].indexOf(name) * count, count);
  }

  split(state: tf.Tensor): StateFields {
    const channels = [...new Array<number>(3 + this.tracers.length).fill(this.levels.count), 1];
    const [vorticity, divergence, temperature, ...rest] = tf.split(state, channels, 1);
    return {
      vorticity,
      divergence,
      temperature,
      tracers: rest.slice(0, -1),
      logSurfacePressure: rest[rest.length - 1],
    };
  }

  stack({ vorticity, divergence, temperature, tracers, logSurfacePressure }: StateFields): tf.Tensor {
    return tf.concat([vorticity, divergence, temperature, ...tracers, logSurfacePressure], 1);
  }
}
