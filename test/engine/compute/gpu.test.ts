// The loader against a stand-in for the package, which registers its backend as the real one does.
import * as tf from '@tensorflow/tfjs-core';
import { afterEach, expect, it } from 'vitest';
import { GPU_BACKEND, loadGpuBackend } from '../../../src/engine/compute/gpu.ts';

const loader =
  (onLoad, util = {}) =>
  (name) =>
    name === 'node:util' ? util : onLoad(util);
const backendWith = (isUsingGpuDevice) => () =>
  tf.registerBackend(GPU_BACKEND, () => Object.assign(new tf.KernelBackend(), { isUsingGpuDevice, dispose() {} }));
const failing = (message, code) => () => {
  throw Object.assign(new Error(message), { code });
};

afterEach(() => {
  if (tf.findBackendFactory(GPU_BACKEND)) tf.removeBackend(GPU_BACKEND);
});

it('accepts a backend that has found a GPU', () => {
  expect(loadGpuBackend(loader(backendWith(true)))).toBeUndefined();
});

it.each([
  ['no card', backendWith(false), /found no GPU/],
  ['no package', failing("Cannot find module '@tensorflow/tfjs-node-gpu'", 'MODULE_NOT_FOUND'), /is not installed/],
  [
    'a broken binding',
    failing('libtensorflow.so.2: cannot open\nmore'),
    /did not load \(libtensorflow.so.2: cannot open\)/,
  ],
  ['a second tfjs-core', () => {}, /its own copy/],
])('gives the reason for %s', (_, onLoad, reason) => {
  expect(loadGpuBackend(loader(onLoad))).toMatch(reason);
});

it('supplies what Node 23 removed before the package loads', () => {
  let answers;
  loadGpuBackend(
    loader((util) => (answers = [util.isNullOrUndefined(null), util.isNullOrUndefined(0), util.isArray([])])),
  );
  expect(answers).toEqual([true, false, true]);
});
