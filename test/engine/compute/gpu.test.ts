// The loader against a stand-in for the package, which registers its backend as the real one does.
import * as tf from '@tensorflow/tfjs-core';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { GPU_BACKEND, loadGpuBackend } from '../../../src/engine/compute/gpu.ts';
import { keepBinding } from '../../../src/engine/compute/tensorflow/built.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();

const loader =
  (onLoad, util = {}) =>
  (name) =>
    name === 'node:util' ? util : onLoad(util);
const backendWith = (isUsingGpuDevice) => () =>
  tf.registerBackend(GPU_BACKEND, () => Object.assign(new tf.KernelBackend(), { isUsingGpuDevice, dispose() {} }));
const failing = (message, code) => () => {
  throw Object.assign(new Error(message), { code });
};

beforeEach(() => void vi.stubEnv('WINDLASS_GPU_WITHOUT_CARD', undefined));

afterEach(() => {
  vi.unstubAllEnvs();
  if (tf.findBackendFactory(GPU_BACKEND)) tf.removeBackend(GPU_BACKEND);
});

const CUDA = ['CUDA_VISIBLE_DEVICES', 'NVIDIA_TF32_OVERRIDE', 'TF_FORCE_GPU_ALLOW_GROWTH'];
const cudaSettings = () => CUDA.map((name) => process.env[name]);
const given = (...values) => CUDA.forEach((name, n) => vi.stubEnv(name, values[n]));

it('accepts a backend that has found a GPU, showing it one card in true float32', () => {
  given('3,1');
  let seen;
  expect(loadGpuBackend(loader(() => ((seen = cudaSettings()), backendWith(true)())))).toBeUndefined();
  expect(seen).toEqual(['3', '0', 'true']);
});

it('leaves the environment as it was when it fails', () => {
  given('3,1');
  loadGpuBackend(loader(backendWith(false)));
  expect(cudaSettings()).toEqual(['3,1', undefined, undefined]);
});

it.each([
  ['no card', backendWith(false), /found no GPU/],
  [
    'no package',
    failing("Cannot find module '@tensorflow/tfjs-node-gpu'", 'MODULE_NOT_FOUND'),
    /no TensorFlow has been chosen .*windlass tensorflow/,
  ],
  [
    'a broken binding',
    failing('libtensorflow.so.2: cannot open\nmore'),
    /did not load \(libtensorflow.so.2: cannot open\)/,
  ],
  ['a backend that fails to start', () => tf.registerBackend(GPU_BACKEND, failing('no context')), /did not start/],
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

it('accepts a TensorFlow without a card only when told to', () => {
  vi.stubEnv('WINDLASS_GPU_WITHOUT_CARD', 'yes');
  expect(() => loadGpuBackend(loader(backendWith(false)))).toThrow(/is "yes". Set it to 1 or 0/);
  vi.stubEnv('WINDLASS_GPU_WITHOUT_CARD', '1');
  expect(loadGpuBackend(loader(backendWith(false)))).toBeUndefined();
});

it('prefers a built binding to the package, and says how to mend one whose TensorFlow has gone', () => {
  vi.stubEnv('WINDLASS_DATA', scratch());
  keepBinding(new Uint8Array(1), '/opt/tf');
  const load = vi.fn(loader(failing('libtensorflow_cc.so.2: cannot open shared object file')));
  expect(loadGpuBackend(load)).toMatch(/in \/opt\/tf did not load \(libtensorflow_cc.*build it again/);
  expect(load.mock.calls).toEqual([['node:util'], [expect.stringMatching(/binding\.node$/)]]);
});
