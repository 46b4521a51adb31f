import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs-core';
import { codeOf, messageOf } from '../errors.ts';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
export const GPU_BACKEND = 'tensorflow';

/** tfjs-node 4.22 calls two functions that Node 23 removed (tensorflow/tfjs issue 8609). */
function restoreRemovedUtilities(util: Record<string, unknown>): void {
  util.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** Registers TensorFlow's own backend. Returns why it cannot drive a GPU, or undefined if it can. */
export function loadGpuBackend(load: (name: string) => unknown = createRequire(import.meta.url)): string | undefined {
  restoreRemovedUtilities(load('node:util') as Record<string, unknown>);
  // Otherwise TensorFlow takes all of the card's memory, and logs every library that it looks for.
  process.env.TF_FORCE_GPU_ALLOW_GROWTH ??= 'true';
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '2';
  try {
    load(PACKAGE);
  } catch (error) {
    const reason = messageOf(error).split('\n')[0];
    return codeOf(error) === 'MODULE_NOT_FOUND' && reason.includes(`'${PACKAGE}'`)
      ? `the optional package ${PACKAGE} is not installed (its installer must be able to download libtensorflow)`
      : `${PACKAGE} did not load (${reason})`;
  }
  const backend = tf.findBackend(GPU_BACKEND) as { isUsingGpuDevice?: boolean } | null;
  if (!backend) return `${PACKAGE} has its own copy of @tensorflow/tfjs-core (run "npm dedupe")`;
  return backend.isUsingGpuDevice
    ? undefined
    : 'TensorFlow found no GPU (it needs an NVIDIA card, CUDA 11.2 and cuDNN 8.1)';
}
