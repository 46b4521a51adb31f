import * as tf from '@tensorflow/tfjs-core';
import { constant, mixChannels, multiplyAdd, tabulate } from '../../../compute/tensors.ts';
import { DAY_S, HOUR_MS } from '../../../constants.ts';
import type { Atmosphere } from '../../dynamics/atmosphere.ts';
import { TIME_S, VELOCITY_M_S } from '../../dynamics/units.ts';
import { Patterns } from '../patterns.ts';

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
 * Stochastic tendencies of vorticity and temperature, which stand for what the dry model lacks. The profiles, scales
 * and amplitudes are Windlass's own.
 */
export class Noise {
  readonly patterns: Patterns;

  constructor(
    private readonly air: Atmosphere,
    private readonly scale: number,
  ) {
    this.patterns = new Patterns(air.sphere, PATTERNS.length, CORRELATION_TIME_MS);
  }

  private readonly profiles = constant(() => {
    const { count, centres } = this.air.levels;
    return tabulate([this.air.channels, PATTERNS.length], (channel, n) =>
      Math.floor(channel / count) === PATTERNS[n].variable ? PATTERNS[n].profile(centres[channel % count]) : 0,
    );
  });

  private readonly amplitudes = constant(() => {
    const { degrees, rows } = this.air.sphere;
    const { shape, rms } = this.patterns.spectrum(CORRELATION_LENGTH_M);
    const perDay = (this.scale * TIME_S) / DAY_S / rms;
    // The vorticity of a wind of degree l is √(l (l + 1)) times its speed.
    return tabulate([PATTERNS.length, rows, degrees], (n, _, l) =>
      PATTERNS[n].variable === 0
        ? (shape[l] * perDay * Math.sqrt(l * (l + 1)) * WIND_M_S_PER_DAY) / VELOCITY_M_S
        : shape[l] * perDay * TEMPERATURE_K_PER_DAY,
    );
  });

  /** The tendency of each member's state. */
  tendency(noises: readonly Float32Array[]): tf.Tensor {
    return tf.tidy(() => {
      const patterns = this.patterns.coefficients(noises);
      return mixChannels(this.profiles(), multiplyAdd(patterns, this.amplitudes()));
    });
  }
}
