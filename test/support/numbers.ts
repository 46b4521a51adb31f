import * as tf from '@tensorflow/tfjs-core';
import { RandomStream } from '../../src/engine/compute/random.ts';

export function largestDifference(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} values against ${expected.length}`);
  return actual.reduce((most, value, at) => Math.max(most, Math.abs(value - expected[at])), 0);
}

/** ‖actual − expected‖ / ‖expected‖ */
export function relativeError(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} values against ${expected.length}`);
  const squares = (value) => expected.reduce((sum, _, at) => sum + value(at) ** 2, 0);
  return Math.sqrt(squares((at) => actual[at] - expected[at]) / squares((at) => expected[at]));
}

export const rms = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

/** Seeded coefficients [...leading, row, degree] that fall off with the degree and are zero from `below` on. */
export function randomCoefficients(sphere, leading, purpose, below = sphere.degrees) {
  const random = new RandomStream({ seed: 1, purpose });
  const size = sphere.rows * sphere.degrees;
  const values = new Float32Array(tf.util.sizeFromShape(leading) * size);
  for (let first = 0; first < values.length; first += size) {
    for (const at of sphere.used) {
      const l = at % sphere.degrees;
      if (l < below) values[first + at] = random.normal() / (1 + l);
    }
  }
  return tf.tensor(values, [...leading, sphere.rows, sphere.degrees]);
}
