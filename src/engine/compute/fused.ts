// A fused kernel stands in for one function written in TensorFlow.js operations. The `native` device keeps its
// tensors in the wasm backend's memory, where kernels read and write them without a copy.
import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import { loadAddon, type InstructionSet } from './addons.ts';

let activeSet: InstructionSet | undefined;
let advisedBytes = 0;
const loaded = new Map<string, unknown>();

/** Turns the fused kernels on for this thread or, with no instruction set, off. */
export function selectFusedKernels(set: InstructionSet | undefined): void {
  activeSet = set;
  loaded.clear();
}

/** The kernels of native/NAME.cc, or undefined where the plain forms are to run. */
export function fusedKernels<Kernels>(name: string): Kernels | undefined {
  if (activeSet && !loaded.has(name)) loaded.set(name, loadAddon(name, activeSet));
  return loaded.get(name) as Kernels | undefined;
}

/** Makes tensors of the given shapes and calls `kernel` with the memory of the inputs, then of those. */
export function runFused(
  inputs: readonly tf.Tensor[],
  outputShapes: readonly number[][],
  kernel: (...arrays: Float32Array[]) => void,
): tf.Tensor[] {
  const backend = tf.backend() as BackendWasm;
  const outputs = outputShapes.map((shape) =>
    tf.engine().makeTensorFromTensorInfo(backend.makeOutput(shape, 'float32')),
  );
  const heap = backend.wasm.HEAPU8;
  if (heap.length !== advisedBytes) {
    // Asks for huge pages, before the new part of the memory is first touched.
    fusedKernels<{ adviseHeap(heap: Uint8Array): void }>('arrays')?.adviseHeap(heap);
    advisedBytes = heap.length;
  }
  // Only now: an allocation may grow the memory, which voids all earlier views of it.
  kernel(...[...inputs, ...outputs].map((tensor) => backend.typedArrayFromHeap(tensor) as Float32Array));
  return outputs;
}
