import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs-core';
import { codeOf, messageOf } from '../errors.ts';

const PACKAGE = '@tensorflow/tfjs-node-gpu';
export const GPU_BACKEND = 'tensorflow';

type Loader = (name: string) => unknown;
const firstLine = (error: unknown): string => messageOf(error).split('\n')[0];

/** tfjs-node 4.22 calls two functions that Node 23 removed (tensorflow/tfjs issue 8609). */
function restoreRemovedUtilities(util: Record<string, unknown>): void {
  util.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** What TensorFlow and CUDA read when they start. A worker thread must share the process's environment. */
const cudaSettings = (env: NodeJS.ProcessEnv): Record<string, string> => ({
  // Otherwise TensorFlow takes all of the card's memory, and logs every library that it looks for.
  TF_FORCE_GPU_ALLOW_GROWTH: env.TF_FORCE_GPU_ALLOW_GROWTH ?? 'true',
  TF_CPP_MIN_LOG_LEVEL: env.TF_CPP_MIN_LOG_LEVEL ?? '2',
  // From Ampere on, cards would round the factors of float32 products to 10 bits.
  NVIDIA_TF32_OVERRIDE: env.NVIDIA_TF32_OVERRIDE ?? '0',
  // The binding puts new tensors on the last card that it sees, while operations run on the first.
  CUDA_VISIBLE_DEVICES: (env.CUDA_VISIBLE_DEVICES ?? '0').split(',')[0],
  // The numbers of nvidia-smi.
  CUDA_DEVICE_ORDER: env.CUDA_DEVICE_ORDER ?? 'PCI_BUS_ID',
});

function registerBackend(load: Loader): string | undefined {
  try {
    load(PACKAGE);
  } catch (error) {
    return codeOf(error) === 'MODULE_NOT_FOUND' && firstLine(error).includes(`'${PACKAGE}'`)
      ? `the optional package ${PACKAGE} is not installed (its installer must be able to download libtensorflow)`
      : `${PACKAGE} did not load (${firstLine(error)})`;
  }
  if (!tf.findBackendFactory(GPU_BACKEND))
    return `${PACKAGE} has its own copy of @tensorflow/tfjs-core (run "npm dedupe")`;
  const backend = tf.findBackend(GPU_BACKEND) as { isUsingGpuDevice?: boolean } | null;
  if (!backend) return 'TensorFlow did not start';
  return backend.isUsingGpuDevice
    ? undefined
    : 'TensorFlow found no GPU (it needs an NVIDIA card, CUDA 11.2 and cuDNN 8.1)';
}

/** Registers TensorFlow's own backend. Returns why it cannot drive a GPU, or undefined if it can. */
export function loadGpuBackend(load: Loader = createRequire(import.meta.url)): string | undefined {
  restoreRemovedUtilities(load('node:util') as Record<string, unknown>);
  const settings = cudaSettings(process.env);
  const before = Object.keys(settings).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, settings);
  const reason = registerBackend(load);
  // Jobs that this process submits inherit its environment, and may have cards of their own.
  for (const [name, value] of reason ? before : []) {
    if (value === undefined) Reflect.deleteProperty(process.env, name);
    else process.env[name] = value;
  }
  return reason;
}

/** cuBLAS and cuDNN start at their first use, and fail then on a card that is full or that they do not know. */
export function whyGpuCannotCompute(): string | undefined {
  try {
    tf.tidy(() => {
      const product = tf.matMul(tf.ones([8, 8]), tf.ones([8, 8]));
      tf.conv2d(tf.reshape<tf.Rank.R4>(product, [1, 4, 4, 4]), tf.ones<tf.Rank.R4>([3, 1, 4, 2]), 1, 'same').dataSync();
    });
    return undefined;
  } catch (error) {
    return `its first operations failed (${firstLine(error)})`;
  }
}
