// Removes the smallest scales and the gravity waves from the built-in model, once an hour.
import * as tf from '@tensorflow/tfjs-core';
import { constant, mixChannels, multiplyAdd, tabulate, weightedSum } from '../../compute/tensors.ts';
import { exponentialFilter } from '../../sphere/harmonics.ts';
import type { Atmosphere, StateFields } from '../dynamics/atmosphere.ts';

export interface DampingRates {
  /** The damping time of the last degree at T42. It shortens as the truncation grows. */
  readonly diffusionHours: number;
  /** The rate of damping goes as the degree to twice this power. */
  readonly order: number;
  /** The rate of a further, second-order diffusion of every field at a level, as a multiple of the first rate. */
  sponge(sigma: number): number;
  /** The same multiple for the second-order diffusion of divergence, which acts against gravity waves. */
  readonly divergenceFactor: number;
  /**
   * The share of the column-mean divergence removed each hour. That is the external gravity wave, which an increment
   * of surface pressure sets off and which would otherwise ring through the next window.
   */
  readonly external: number;
  /**
   * With this, those two spare the running mean of divergence over so many hours. Flow over mountains and into rain
   * needs its steady divergence, and damping that would act on it as a false force.
   */
  readonly slowHours?: number;
}

export class Damping {
  /** `restingState` is a state of one member. */
  constructor(
    private readonly air: Atmosphere,
    private readonly rates: DampingRates,
    private readonly restingState: () => tf.Tensor,
  ) {}

  /** The factors of an hour of diffusion at a multiple of the rate, by degree. */
  private filter(multiple: number, order: number): Float64Array {
    const { degrees, orders } = this.air.sphere;
    return exponentialFilter(degrees, multiple * ((1 / this.rates.diffusionHours) * ((orders - 1) / 42)), order);
  }

  /** [channel, row, degree] */
  private readonly diffusion = constant(() => {
    const { sphere, levels, channels } = this.air;
    const { order, sponge, divergenceFactor, slowHours } = this.rates;
    const sharp = this.filter(1, order);
    const divergence = slowHours ? sharp : this.filter(divergenceFactor, 1);
    const sponges = Array.from(levels.centres, (sigma) => this.filter(sponge(sigma), 1));
    return tabulate([channels, sphere.rows, sphere.degrees], (channel, _, l) => {
      if (channel === channels - 1) return 1;
      return (Math.floor(channel / levels.count) === 1 ? divergence : sharp)[l] * sponges[channel % levels.count][l];
    });
  });

  /** Diffusion acts on the departure from rest, or it would wear away the mountains' imprint on temperature. */
  private readonly undiffused = constant(() =>
    tf.mul(tf.squeeze(this.restingState(), [0]), tf.sub(1, this.diffusion())),
  );

  /** [row, degree] */
  private readonly fastDiffusion = constant(() => {
    const factors = this.filter(this.rates.divergenceFactor, 1);
    return tabulate([this.air.sphere.rows, this.air.sphere.degrees], (_, l) => factors[l]);
  });

  /** [level, level]: what the damping of the external wave leaves of divergence. */
  private readonly external = constant(() => {
    const { count, thicknesses } = this.air.levels;
    return tabulate([count, count], (k, j) => Number(k === j) - this.rates.external * thicknesses[j]);
  });

  /** Gives the damped state, and the running mean of divergence an hour on if there is one. */
  apply(fields: StateFields, slow?: tf.Tensor): { state: tf.Tensor; slowDivergence?: tf.Tensor } {
    const diffused = (divergence: tf.Tensor): tf.Tensor =>
      multiplyAdd(this.air.stack({ ...fields, divergence }), this.diffusion(), this.undiffused());
    const { slowHours } = this.rates;
    if (!slow || !slowHours) return { state: diffused(mixChannels(this.external(), fields.divergence)) };
    const slowPlus = (weight: number, x: tf.Tensor): tf.Tensor =>
      weightedSum([
        [1, slow],
        [weight, x],
      ]);
    const fast = weightedSum([
      [1, fields.divergence],
      [-1, slow],
    ]);
    const damped = multiplyAdd(mixChannels(this.external(), fast), this.fastDiffusion());
    return { state: diffused(slowPlus(1, damped)), slowDivergence: slowPlus(-Math.expm1(-1 / slowHours), fast) };
  }
}
