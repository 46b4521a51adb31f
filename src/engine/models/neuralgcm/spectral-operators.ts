// The operations on coefficients [member, level, row, degree] that the learned parts add to those of `Harmonics`.
import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../../compute/fused.ts';
import { spectralKernels } from '../../compute/spectral-kernels.ts';
import { jointly, sliceAxis } from '../../compute/tensors.ts';
import type { Harmonics, Pair } from '../../sphere/harmonics.ts';

/** The coefficients of the wind times cos φ, without their last degree. */
export function clippedCosWinds(sphere: Harmonics, vorticity: tf.Tensor, divergence: tf.Tensor): Pair {
  const kernels = spectralKernels();
  if (!kernels) return tf.tidy(() => sphere.cosWinds(vorticity, divergence).map((x) => sphere.clip(x)) as Pair);
  return runFused([vorticity, divergence], [vorticity.shape, vorticity.shape], (zeta, delta, u, v) =>
    kernels.clippedCosWinds(sphere.plan(kernels), zeta, delta, u, v),
  ) as Pair;
}

/**
 * The Laplacian and the northward and eastward derivatives on the grid, [member, 3 × level, lon, lat], each divided
 * by cos φ once more if `secants` is 1.
 */
export function derivatives(sphere: Harmonics, x: tf.Tensor, secants: 0 | 1): tf.Tensor {
  const kernels = spectralKernels();
  if (kernels) {
    const [members, levels] = x.shape;
    return runFused([x], [[members, 3 * levels, sphere.longitudes, sphere.latitudes]], (from, to) =>
      kernels.derivatives(sphere.plan(kernels), from, levels, secants, to),
    )[0];
  }
  return tf.tidy(() => {
    const [east, north] = sphere.cosGradient(x);
    const spectral = [sphere.laplacian(x), sphere.clip(tf.concat([north, east], 1))];
    const [laplacian, slopes] = jointly(spectral, (both) => sphere.toGrid(both));
    const all = tf.concat([laplacian, tf.mul(slopes, sphere.secant())], 1);
    return secants ? tf.mul(all, sphere.secant()) : all;
  });
}

/** Multiplies each degree of x by its factor, then cuts or pads the coefficients to the truncation of `to`. */
export function filterAndResize(x: tf.Tensor, factors: Float32Array, to: Harmonics): tf.Tensor {
  const kernels = spectralKernels();
  if (!kernels) return tf.tidy(() => to.resize(tf.mul(x, tf.tensor(factors))));
  return runFused([x], [[...x.shape.slice(0, -2), to.rows, to.degrees]], (from, out) =>
    kernels.filterAndResize(factors.length - 1, to.orders, factors, from, out),
  )[0];
}

/** A state whose global mean of log surface pressure, the first coefficient of its last channel, is that of another. */
export function withMeanPressureOf(other: tf.Tensor, state: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const flat = (x: tf.Tensor): tf.Tensor => tf.reshape(x, [x.shape[0], -1]);
    const [, channels, rows, degrees] = state.shape;
    const at = (channels - 1) * rows * degrees;
    const parts = [
      sliceAxis(flat(state), 1, 0, at),
      sliceAxis(flat(other), 1, at, 1),
      sliceAxis(flat(state), 1, at + 1, rows * degrees - 1),
    ];
    return tf.reshape(tf.concat(parts, 1), state.shape);
  });
}
