// The wasm backend, with quicker ways through some of its kernels. The models are the same for it as for a GPU.
import type { BackendWasm } from '@tensorflow/tfjs-backend-wasm';
import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';

type Info = tf.TensorInfo;
type Arguments = { inputs: Record<string, Info>; attrs: Record<string, unknown>; backend: BackendWasm };
type Kernel<Result = Info> = (given: Arguments) => Result;

/** Below this many entries in the right factor, a call costs more than it saves. The left must not decide: it grows with the batch. */
const LEAST_ENTRIES = 400;

const { sizeFromShape } = tf.util;
const kernelOf = <Result = Info>(name: string): Kernel<Result> =>
  tf.getKernel(name, 'wasm').kernelFunc as unknown as Kernel<Result>;

/** `quicker` gives undefined where the stock kernel is to run. */
function shortcut<Result = Info>(
  kernelName: string,
  quicker: (given: Arguments, stock: Kernel<Result>) => Result | undefined,
): void {
  const [config, stock] = [tf.getKernel(kernelName, 'wasm'), kernelOf<Result>(kernelName)];
  const kernel: Kernel<Result> = (given) => quicker(given, stock) ?? stock(given);
  tf.unregisterKernel(kernelName, 'wasm');
  tf.registerKernel({ ...config, kernelFunc: kernel as unknown as tf.KernelFunc });
}

/** Fills a new tensor with runs of `length` values, `stride` apart. */
function copyRuns(backend: BackendWasm, x: Info, shape: number[], first: number, length: number, stride = 0): Info {
  const out = backend.makeOutput(shape, x.dtype);
  // Only now: an allocation may grow the memory, which voids all earlier views of it.
  const [from, to] = [x, out].map((tensor) => backend.typedArrayFromHeap(tensor));
  for (let at = 0; at < to.length; at += length, first += stride) to.set(from.subarray(first, first + length), at);
  return out;
}

// The stock kernel first copies the whole tensor out of its memory.
shortcut(tf.Slice, ({ inputs: { x }, attrs, backend }) => {
  const [begin, size] = tf.slice_util.parseSliceParams(x, attrs.begin as number[], attrs.size as number[]);
  const [axis, ...others] = [...x.shape.keys()].filter((n) => size[n] !== x.shape[n]);
  if (x.dtype !== 'float32' || axis === undefined || others.length > 0) return undefined;
  const inner = sizeFromShape(x.shape.slice(axis + 1));
  return copyRuns(backend, x, size, begin[axis] * inner, size[axis] * inner, x.shape[axis] * inner);
});

// The stock kernel does that once for each part.
shortcut<Info[]>(tf.SplitV, ({ inputs: { x }, attrs, backend }) => {
  if (x.dtype !== 'float32') return undefined;
  const [axis] = tf.util.parseAxisParam(attrs.axis as number, x.shape);
  const inner = sizeFromShape(x.shape.slice(axis + 1));
  let end = 0;
  return tf.backend_util.prepareSplitSize(x, attrs.numOrSizeSplits as number[], axis).map((count) => {
    const shape = x.shape.map((size, n) => (n === axis ? count : size));
    end += count;
    return copyRuns(backend, x, shape, (end - count) * inner, count * inner, x.shape[axis] * inner);
  });
});

// The stock kernel uses SIMD only for a single product without transposes, and is ten times slower for any other.
shortcut(tf.BatchMatMul, ({ inputs, attrs: { transposeA, transposeB }, backend }, stock) => {
  const batch = inputs.b.shape.slice(0, -2);
  const count = sizeFromShape(batch);
  if (!tf.util.arraysEqual(batch, inputs.a.shape.slice(0, -2)) || (count === 1 && !transposeA && !transposeB))
    return undefined;
  if (sizeFromShape(inputs.b.shape.slice(-2)) < LEAST_ENTRIES) return undefined;

  const perm = [...batch.keys(), batch.length + 1, batch.length];
  const transposed = (x: Info): Info => kernelOf(tf.Transpose)({ inputs: { x }, attrs: { perm }, backend });
  const factors = [transposeA ? transposed(inputs.a) : inputs.a, transposeB ? transposed(inputs.b) : inputs.b];
  const out = backend.makeOutput([...factors[0].shape.slice(0, -1), factors[1].shape[batch.length + 1]], 'float32');
  for (let n = 0; n < count; n++) {
    const [a, b] = factors.map((x) => {
      const size = sizeFromShape(x.shape) / count;
      return copyRuns(backend, x, x.shape.slice(-2), n * size, size);
    });
    const product = stock({ inputs: { a, b }, attrs: { transposeA: false, transposeB: false }, backend });
    backend.typedArrayFromHeap(out).set(backend.typedArrayFromHeap(product), n * sizeFromShape(product.shape));
    for (const { dataId } of [a, b, product]) backend.disposeData(dataId);
  }
  if (transposeA) backend.disposeData(factors[0].dataId);
  if (transposeB) backend.disposeData(factors[1].dataId);
  return out;
});

// The stock kernels work out the place of every element if one operand is a single number.
for (const name of [tf.Maximum, tf.Minimum]) {
  shortcut(name, ({ inputs: { a, b }, backend }) => {
    if (a.dtype !== 'float32' || sizeFromShape(b.shape) !== 1 || b.shape.length > a.shape.length) return undefined;
    const out = backend.makeOutput(a.shape, 'float32');
    const [from, [limit], to] = [a, b, out].map((tensor) => backend.typedArrayFromHeap(tensor));
    if (name === tf.Maximum) for (let at = 0; at < to.length; at++) to[at] = from[at] < limit ? limit : from[at];
    else for (let at = 0; at < to.length; at++) to[at] = from[at] > limit ? limit : from[at];
    return out;
  });
}
