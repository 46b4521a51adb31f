import { createRequire } from 'node:module';
import * as tf from '@tensorflow/tfjs-core';
import { codeOf, InputError, messageOf } from '../errors.ts';
import { TensorFlowBackend, type Binding } from './tensorflow/backend.ts';
import { builtBinding, PACKAGE, type BuiltBinding } from './tensorflow/built.ts';
import { registerTensorFlow } from './tensorflow/kernels.ts';

export const GPU_BACKEND = 'tensorflow';
const BUILD = '"windlass tensorflow FOLDER"';

type Loader = (name: string) => unknown;
const firstLine = (error: unknown): string => messageOf(error).split('\n')[0];

/** tfjs-node 4.22 calls two functions that Node 23 removed (tensorflow/tfjs issue 8609). */
function restoreRemovedUtilities(util: Record<string, unknown>): void {
  util.isNullOrUndefined ??= (value: unknown) => value === null || value === undefined;
  util.isArray ??= Array.isArray;
}

/** What TensorFlow and CUDA read when they start. A worker thread must share the process's environment. */
const cudaSettings = (env: NodeJS.ProcessEnv, needsCard: boolean): Record<string, string> => ({
  // Otherwise TensorFlow takes all of the card's memory, and logs every library that it looks for.
  TF_FORCE_GPU_ALLOW_GROWTH: env.TF_FORCE_GPU_ALLOW_GROWTH ?? 'true',
  TF_CPP_MIN_LOG_LEVEL: env.TF_CPP_MIN_LOG_LEVEL ?? '2',
  // oneDNN speeds up only a CPU, and announces itself at any level of logging.
  ...(needsCard && { TF_ENABLE_ONEDNN_OPTS: env.TF_ENABLE_ONEDNN_OPTS ?? '0' }),
  // From Ampere on, cards would round the factors of float32 products to 10 bits.
  NVIDIA_TF32_OVERRIDE: env.NVIDIA_TF32_OVERRIDE ?? '0',
  // The driver's largest cache, so that kernels which it compiles for a new card are compiled only once.
  CUDA_CACHE_MAXSIZE: env.CUDA_CACHE_MAXSIZE ?? String(2 ** 32),
  // The binding puts new tensors on the last card that it sees, while operations run on the first.
  CUDA_VISIBLE_DEVICES: (env.CUDA_VISIBLE_DEVICES ?? '0').split(',')[0],
  // The numbers of nvidia-smi.
  CUDA_DEVICE_ORDER: env.CUDA_DEVICE_ORDER ?? 'PCI_BUS_ID',
});

function acceptsNoCard(): boolean {
  const text = process.env.WINDLASS_GPU_WITHOUT_CARD || '0';
  if (text === '0' || text === '1') return text === '1';
  throw new InputError(`WINDLASS_GPU_WITHOUT_CARD is "${text}". Set it to 1 or 0, or unset it.`);
}

function loadBuilt(load: Loader, { path, libraries }: BuiltBinding): string | undefined {
  try {
    registerTensorFlow(GPU_BACKEND, load(path) as Binding);
    return undefined;
  } catch (error) {
    return `the binding for the TensorFlow in ${libraries ?? 'a lost folder'} did not load (${firstLine(error)}); build it again with ${BUILD}`;
  }
}

/** The package brings its own TensorFlow, and registers its own backend. */
function loadPackage(load: Loader): string | undefined {
  try {
    load(PACKAGE);
  } catch (error) {
    return codeOf(error) === 'MODULE_NOT_FOUND' && firstLine(error).includes(`'${PACKAGE}'`)
      ? `no TensorFlow has been chosen (install tensorflow[and-cuda] with pip, and run ${BUILD} on its environment)`
      : `${PACKAGE} did not load (${firstLine(error)}); choose another TensorFlow with ${BUILD}`;
  }
  return tf.findBackendFactory(GPU_BACKEND)
    ? undefined
    : `${PACKAGE} has its own copy of @tensorflow/tfjs-core (run "npm dedupe")`;
}

/** The package's backend has the same two members as ours. */
const startedBackend = (): Pick<TensorFlowBackend, 'binding' | 'isUsingGpuDevice'> | null =>
  tf.findBackendFactory(GPU_BACKEND) && (tf.findBackend(GPU_BACKEND) as TensorFlowBackend | null);

function registerBackend(load: Loader, needsCard: boolean): string | undefined {
  // Two TensorFlows cannot share a process, so a binding that fails does not give way to the package.
  if (!tf.findBackendFactory(GPU_BACKEND)) {
    const built = builtBinding();
    const failure = built ? loadBuilt(load, built) : loadPackage(load);
    if (failure) return failure;
  }
  const backend = startedBackend();
  if (!backend) return 'TensorFlow did not start';
  if (backend.isUsingGpuDevice || !needsCard) return undefined;
  const needs =
    backend instanceof TensorFlowBackend
      ? 'its driver, and the CUDA libraries that tensorflow[and-cuda] installs'
      : `CUDA 11.2 and cuDNN 8.1, or a newer TensorFlow through ${BUILD}`;
  return `TensorFlow found no GPU (it needs an NVIDIA card, ${needs}; TF_CPP_MIN_LOG_LEVEL=0 shows what it misses)`;
}

/** The TensorFlow that this thread has loaded, if any. `source` is its folder, or the package that brought it. */
export function loadedTensorFlow(): { version: string; source: string; hasCard: boolean } | undefined {
  const backend = startedBackend();
  if (!backend?.binding) return undefined;
  const source = backend instanceof TensorFlowBackend ? (builtBinding()?.libraries ?? 'a lost folder') : PACKAGE;
  return { version: backend.binding.TF_Version, source, hasCard: backend.isUsingGpuDevice };
}

/** Loads the binding that the user built, or else the package. Returns why it cannot drive a GPU, or undefined if it can. */
export function loadGpuBackend(load: Loader = createRequire(import.meta.url)): string | undefined {
  restoreRemovedUtilities(load('node:util') as Record<string, unknown>);
  const needsCard = !acceptsNoCard();
  const settings = cudaSettings(process.env, needsCard);
  const before = Object.keys(settings).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, settings);
  const reason = registerBackend(load, needsCard);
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
