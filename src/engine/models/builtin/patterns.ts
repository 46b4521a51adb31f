import * as tf from '@tensorflow/tfjs-core';
import type { RandomStream } from '../../compute/random.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import { LENGTH_M } from '../dynamics/units.ts';
import { unpack } from './packing.ts';

/**
 * Random fields that change smoothly in time. Each coefficient is a first-order autoregressive process of unit
 * variance, as in Berner et al. (2009, J. Atmos. Sci. 66, 603). A member's noise state is [pattern, coefficient].
 */
export class Patterns {
  constructor(
    private readonly sphere: Harmonics,
    readonly count: number,
    private readonly correlationTimeMs: number,
  ) {}

  draw(random: RandomStream): Float32Array {
    return new Float32Array(this.count * this.sphere.used.length).map(() => random.normal());
  }

  advance(noise: Float32Array, durationMs: number, random: RandomStream): Float32Array {
    const memory = Math.exp(-durationMs / this.correlationTimeMs);
    const renewal = Math.sqrt(1 - memory ** 2);
    const next = new Float32Array(noise.length);
    for (let at = 0; at < next.length; at++) next[at] = memory * noise[at] + renewal * random.normal();
    return next;
  }

  /** [member, pattern, row, degree] */
  coefficients(noises: readonly Float32Array[]): tf.Tensor {
    return tf.tidy(() => tf.stack(noises.map((noise) => unpack(this.sphere, noise))));
  }

  /** The factor of each degree that gives a pattern a Gaussian correlation, and the global RMS that it then has. */
  spectrum(lengthM: number): { shape: number[]; rms: number } {
    const { degrees, orders } = this.sphere;
    const shape = Array.from({ length: degrees }, (_, l) =>
      l > 0 && l < orders ? Math.exp((-l * (l + 1) * (lengthM / LENGTH_M) ** 2) / 4) : 0,
    );
    return { shape, rms: Math.sqrt(shape.reduce((sum, x, l) => sum + (2 * l + 1) * x * x, 0) / (4 * Math.PI)) };
  }
}
