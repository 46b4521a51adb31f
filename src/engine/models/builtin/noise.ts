import * as tf from '@tensorflow/tfjs-core';
import type { RandomStream } from '../../compute/random.ts';
import { constant, mixChannels, multiplyAdd, tabulate } from '../../compute/tensors.ts';
import { DAY_S, HOUR_MS } from '../../constants.ts';
import type { Atmosphere } from '../dynamics/atmosphere.ts';
import { LENGTH_M, TIME_S, VELOCITY_M_S } from '../dynamics/units.ts';
import { unpack } from './packing.ts';

const CORRELATION_TIME_MS = 6 * HOUR_MS;
const CORRELATION_LENGTH_M = 400_000;
/** The global RMS of each pattern's tendency. */
const WIND_M_S_PER_DAY = 7;
const TEMPERATURE_K_PER_DAY = 2.5;

/** Each pattern forces one variable (its place in a state) with one profile in σ. */
const PATTERNS = [
  { variable: 0, profile: () => 1 },
  { variable: 0, profile: (sigma: number) => Math.cos(Math.PI * sigma) },
  { variable: 2, profile: (sigma: number) => Math.sin(Math.PI * sigma) },
  { variable: 2, profile: (sigma: number) => sigma ** 2 },
];

/**
 * Stochastic tendencies of vorticity and temperature, which stand for what the model lacks. Each pattern is a
 * first-order autoregressive process in spectral space, as in Berner et al. (2009, J. Atmos. Sci. 66, 603). The
 * profiles, scales and amplitudes are Windlass's own.
 * A member's noise state is [pattern, coefficient], each entry of unit variance.
 */
export class Noise {
  static readonly patterns = PATTERNS.length;

  constructor(
    private readonly air: Atmosphere,
    private readonly scale: number,
  ) {}

  private readonly profiles = constant(() => {
    const { count, centres } = this.air.levels;
    return tabulate([this.air.channels, PATTERNS.length], (channel, n) =>
      Math.floor(channel / count) === PATTERNS[n].variable ? PATTERNS[n].profile(centres[channel % count]) : 0,
    );
  });

  private readonly amplitudes = constant(() => {
    const { degrees, orders, rows } = this.air.sphere;
    const shape = Array.from({ length: degrees }, (_, l) =>
      l > 0 && l < orders ? Math.exp((-l * (l + 1) * (CORRELATION_LENGTH_M / LENGTH_M) ** 2) / 4) : 0,
    );
    const rms = Math.sqrt(shape.reduce((sum, x, l) => sum + (2 * l + 1) * x * x, 0) / (4 * Math.PI));
    const perDay = (this.scale * TIME_S) / DAY_S / rms;
    // The vorticity of a wind of degree l is √(l (l + 1)) times its speed.
    return tabulate([PATTERNS.length, rows, degrees], (n, _, l) =>
      PATTERNS[n].variable === 0
        ? (shape[l] * perDay * Math.sqrt(l * (l + 1)) * WIND_M_S_PER_DAY) / VELOCITY_M_S
        : shape[l] * perDay * TEMPERATURE_K_PER_DAY,
    );
  });

  draw(random: RandomStream): Float32Array {
    return new Float32Array(PATTERNS.length * this.air.sphere.used.length).map(() => random.normal());
  }

  advance(noise: Float32Array, durationMs: number, random: RandomStream): Float32Array {
    const memory = Math.exp(-durationMs / CORRELATION_TIME_MS);
    const renewal = Math.sqrt(1 - memory ** 2);
    const next = new Float32Array(noise.length);
    for (let at = 0; at < next.length; at++) next[at] = memory * noise[at] + renewal * random.normal();
    return next;
  }

  /** The tendency of each member's state. */
  tendency(noises: readonly Float32Array[]): tf.Tensor {
    return tf.tidy(() => {
      const patterns = tf.stack(noises.map((noise) => unpack(this.air.sphere, noise)));
      return mixChannels(this.profiles(), multiplyAdd(patterns, this.amplitudes()));
    });
  }
}
