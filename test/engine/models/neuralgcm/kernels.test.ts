// Each fused kernel of the learned parts against the TensorFlow.js function that it stands for.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { instructionSets, loadAddon } from '../../../../src/engine/compute/addons.ts';
import { useDevice } from '../../../../src/engine/compute/device.ts';
import { selectFusedKernels } from '../../../../src/engine/compute/fused.ts';
import { RandomStream } from '../../../../src/engine/compute/random.ts';
import { Chain } from '../../../../src/engine/models/neuralgcm/layers.ts';
import * as operators from '../../../../src/engine/models/neuralgcm/spectral-operators.ts';
import { Harmonics } from '../../../../src/engine/sphere/harmonics.ts';
import { fusedMatchesPlain } from '../../../support/kernels.ts';
import { randomCoefficients } from '../../../support/numbers.ts';
import { describeIf, needs } from '../../../support/requirements.ts';

const random = new RandomStream({ seed: 1, purpose: 'kernels' });
const normals = (count, spread = 1) => new Float32Array(count).map(() => spread * random.normal());
const fields = (shape, spread) => tf.tensor(normals(tf.util.sizeFromShape(shape), spread), shape);
const scaling = (channels, clip) => ({ scale: normals(channels), shift: normals(channels), clip });
const layer = (taps, inputs, outputs, gelu, closesBlock = false) => ({
  ...{ taps, gelu, closesBlock, bias: normals(outputs) },
  weights: normals(taps * inputs * outputs, (taps * inputs) ** -0.5),
});

const expectFusedToMatchPlain = fusedMatchesPlain(5e-6);

describeIf([needs.native()], "the learned parts' kernels", () => {
  beforeAll(() => useDevice('wasm'));

  it.each([
    [1, 1, 1, 0],
    [7, 3, 5, 16],
    [16, 12, 32, 2],
    [37, 19, 13, 30],
  ])('run a tower on %i x %i points, %i wide, clipped at %i', (longitudes, latitudes, width, clip) => {
    const block = () => [layer(1, width, 9, true), layer(1, 9, 3, true), layer(1, 3, width, false, true)];
    const chain = new Chain(scaling(width, clip), [...block(), ...block(), layer(1, width, 11, false)]);
    const [x, sum] = [width, 11].map((channels) => fields([2, channels, longitudes, latitudes], 15));
    expectFusedToMatchPlain(() => [chain.apply(x), chain.addTo(tf.add(sum, 0), x)]);
  });

  it.each([
    [2, 5, 3],
    [7, 3, 41],
    [9, 5, 8],
    [32, 5, 50],
  ])('convolve %i levels with %i taps', (levels, taps, longitudes) => {
    const layers = [layer(taps, 3, 16, true), layer(taps, 16, 7, true), layer(taps, 7, 2, false)];
    const chain = new Chain(scaling(3 * levels, 0), layers, levels);
    const x = fields([2, 3 * levels, longitudes, 5]);
    expectFusedToMatchPlain(() => [chain.apply(x)]);
  });

  it('keep a NaN in its own column, so that a failed member shows', () => {
    const chain = new Chain(scaling(1, 16), [layer(1, 1, 2, true), layer(1, 2, 1, false)]);
    for (const set of instructionSets()) {
      selectFusedKernels(set);
      const result = chain.apply(tf.tensor([1e30, NaN, -1e30], [1, 1, 3, 1]));
      expect(Array.from(result.dataSync(), Number.isFinite)).toEqual([true, false, true]);
    }
  });

  it.each([
    [2, 7, 3, 1],
    [11, 34, 17, 13],
    [16, 32, 16, 7],
  ])('differentiate and resize %i orders on %i x %i points', (orders, longitudes, latitudes, levels) => {
    const sphere = new Harmonics(orders, longitudes, latitudes);
    const [a, b] = ['a', 'b'].map((purpose) => randomCoefficients(sphere, [2, levels], purpose));
    const factors = normals(sphere.degrees);
    expectFusedToMatchPlain(() => [
      ...[0, 1].map((secants) => operators.derivatives(sphere, a, secants)),
      ...operators.clippedCosWinds(sphere, a, b),
      ...[-1, 0, 3].map((more) => operators.filterAndResize(a, factors, new Harmonics(orders + more, 8, 4))),
    ]);
  });

  it('check every size', () => {
    const kernels = loadAddon('networks');
    const plan = kernels.planNetwork(normals(2), normals(2), 0);
    expect(() => kernels.planNetwork(normals(2), normals(3), 0)).toThrow(/scale and a shift/);
    expect(() => kernels.runNetwork(plan, 1, 5, 0, normals(10), normals(15))).toThrow(/first layer/);
    expect(() => kernels.addLayer(plan, 1, normals(7), normals(3), 0, 0)).toThrow(/weights/);
    expect(() => kernels.addLayer(plan, 1, normals(6), normals(3), 0, 1)).toThrow(/residual/);
    kernels.addLayer(plan, 1, normals(6), normals(3), 0, 0);
    expect(() => kernels.addLayer(plan, 1, normals(6), normals(3), 0, 0)).toThrow(/does not fit/);
    expect(() => kernels.runNetwork(plan, 1, 5, 0, normals(11), normals(15))).toThrow(/whole number/);
    expect(() => kernels.runNetwork(plan, 1, 5, 0, normals(10), normals(14))).toThrow(/right length/);
  });
});
