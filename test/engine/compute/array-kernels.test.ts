import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { loadAddon } from '../../../src/engine/compute/addons.ts';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { mixChannels, multiplyAdd, weightedSum } from '../../../src/engine/compute/tensors.ts';
import { fusedMatchesPlain } from '../../support/kernels.ts';
import { describeIf, needs } from '../../support/requirements.ts';

describeIf([needs.native()], 'the array kernels', () => {
  beforeAll(() => useDevice('wasm'));

  it.each([
    [1, 3, 1, 1],
    [2, 3, 5, 3],
    [3, 11, 16, 4],
    [2, 9, 43, 51],
  ])('match the plain form on [%i, %i, %i, %i]', (...shape) => {
    let seed = 0;
    const normal = (size) => tf.randomNormal(size, 0, 1, 'float32', ++seed);
    const [a, b, scale, shift] = [shape, shape, shape.slice(1), shape.slice(1)].map(normal);
    const [row, matrix] = [shape.slice(3), [13, shape[1]]].map(normal);
    fusedMatchesPlain(1e-6)(() => [
      weightedSum([
        [0.5, a],
        [-2, b],
      ]),
      multiplyAdd(a, scale, shift),
      multiplyAdd(a, row),
      mixChannels(matrix, a),
    ]);
  });

  it('check every size', () => {
    const kernels = loadAddon('arrays');
    const floats = (...lengths) => lengths.map((length) => new Float32Array(length));
    expect(() => kernels.weightedSum(...floats(4, 2, 4))).toThrow(/given/);
    expect(() => kernels.multiplyAdd(...floats(7, 2, 0, 7))).toThrow(/whole number/);
    expect(() => kernels.multiplyAdd(...floats(6, 2, 3, 6))).toThrow(/right length/);
    expect(() => kernels.mixChannels(2, 3, 4, ...floats(6, 13, 8))).toThrow(/whole number/);
    expect(() => kernels.mixChannels(2, 3, 4, ...floats(6, 12, 7))).toThrow(/right length/);
  });
});
