import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { relativeError } from '../../support/numbers.ts';

beforeAll(() => useDevice('wasm'));

const normal = (shape, seed = 1) => tf.randomNormal(shape, 0, 1, 'float32', seed);

it.each([
  [[], false, true],
  [[3], false, false],
  [[2, 3], true, false],
  [[3], true, true],
])('multiplies batches %j, transposing %s and %s, and keeps no memory', (batch, transposeA, transposeB) => {
  const [rows, depth, columns] = [5, 21, 23];
  const a = normal([...batch, ...(transposeA ? [depth, rows] : [rows, depth])], 1);
  const b = normal([...batch, ...(transposeB ? [columns, depth] : [depth, columns])], 2);
  const [left, right] = [a.dataSync(), b.dataSync()];
  const held = tf.backend().numDataIds();
  const product = tf.matMul(a, b, transposeA, transposeB);
  expect([product.shape, tf.backend().numDataIds()]).toEqual([[...batch, rows, columns], held + 1]);
  const expected = Array.from({ length: product.size }, (_, at) => {
    const [n, i, j] = [Math.floor(at / columns / rows), Math.floor(at / columns) % rows, at % columns];
    let sum = 0;
    for (let k = 0; k < depth; k++)
      sum +=
        left[n * rows * depth + (transposeA ? k * rows + i : i * depth + k)] *
        right[n * depth * columns + (transposeB ? j * depth + k : k * columns + j)];
    return sum;
  });
  expect(relativeError(product.dataSync(), expected)).toBeLessThan(1e-6);
});

it('slices along one axis, several, or none', () => {
  const x = tf.reshape(tf.range(0, 12), [2, 3, 2]);
  const sliced = (begin, size) => [...tf.slice(x, begin, size).dataSync()];
  expect(sliced([1], [1])).toEqual([6, 7, 8, 9, 10, 11]);
  expect(sliced([0, 1], [-1, 2])).toEqual([2, 3, 4, 5, 8, 9, 10, 11]);
  expect(sliced([0, 0, 1])).toEqual([1, 3, 5, 7, 9, 11]);
  expect(sliced([1, 1, 1])).toEqual([9, 11]);
  expect(sliced([0, 1], [-1, 0])).toEqual([]);
  expect(sliced([0])).toHaveLength(12);
});

it('splits along any axis', () => {
  const x = tf.reshape(tf.range(0, 12), [2, 3, 2]);
  const parts = (sizes, axis) => tf.split(x, sizes, axis).map((part) => part.arraySync().flat(2).join(' '));
  expect(parts([1, 2], 1)).toEqual(['0 1 6 7', '2 3 4 5 8 9 10 11']);
  expect(parts(2, -1)).toEqual(['0 2 4 6 8 10', '1 3 5 7 9 11']);
  expect(parts([1, -1], 0)).toEqual(['0 1 2 3 4 5', '6 7 8 9 10 11']);
});
