import * as tf from '@tensorflow/tfjs-core';
import { arrayKernels } from './array-kernels.ts';
import { runFused } from './fused.ts';

/** Remembers a function's result for each key. */
export function memoise<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const values = new Map<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, make(key));
    return values.get(key) as Value;
  };
}

/** A tensor that is made when first used and then kept, so that a device pays only for the tables it reads. */
export function constant(make: () => tf.Tensor): () => tf.Tensor {
  let tensor: tf.Tensor | undefined;
  return () => (tensor ??= tf.keep(tf.tidy(make)));
}

/** A tensor from a function of the indices. */
export function tabulate(shape: number[], value: (...index: number[]) => number): tf.Tensor {
  const index = shape.map(() => 0);
  const values = new Float32Array(tf.util.sizeFromShape(shape));
  for (let at = 0; at < values.length; at++) {
    values[at] = value(...index);
    for (let axis = shape.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
  }
  return tf.tensor(values, shape);
}

/** The values of a tensor, as an array that the caller owns. */
export function floatsOf(tensor: tf.Tensor): Float32Array {
  return (tensor.dataSync() as Float32Array).slice();
}

/** `tf.tidy` for a result without tensors. That one searches its result for them, which takes seconds in large arrays. */
export function tidyData<Data>(work: () => Data): Data {
  let data: Data | undefined;
  tf.tidy(() => void (data = work()));
  return data as Data;
}

/** `count` entries along one axis from `first` on. */
export function sliceAxis(x: tf.Tensor, axis: number, first: number, count: number): tf.Tensor {
  const at = axis < 0 ? x.rank + axis : axis;
  const shape = x.shape.map((size, a) => (a === at ? count : size));
  return tf.slice(
    x,
    shape.map((_, a) => (a === at ? first : 0)),
    shape,
  );
}

/**
 * Applies an operation that treats each field alone to several tensors [..., channel, a, b] in one call, because a GPU
 * takes about as long to start an operation as to do it. The wasm backend is quicker with one at a time, in its cache.
 */
export function jointly(parts: readonly tf.Tensor[], operation: (x: tf.Tensor) => tf.Tensor): tf.Tensor[] {
  const axis = parts[0].rank - 3;
  if (axis < 0 || tf.getBackend() === 'wasm') return parts.map((part) => operation(part));
  const channels = parts.map(({ shape }) => shape[axis]);
  return tf.tidy(() => tf.split(operation(tf.concat([...parts], axis)), channels, axis));
}

/** Applies a matrix [out, in] to axis 1 of x [batch, in, ...]. */
export function mixChannels(matrix: tf.Tensor, x: tf.Tensor): tf.Tensor {
  const [batch, channels, ...rest] = x.shape;
  const [outputs] = matrix.shape;
  const kernels = arrayKernels();
  if (kernels) {
    return runFused([matrix, x], [[batch, outputs, ...rest]], (weights, from, to) =>
      kernels.mixChannels(outputs, channels, tf.util.sizeFromShape(rest), weights, from, to),
    )[0];
  }
  return tf.tidy(() => {
    // TensorFlow applies one matrix to a whole batch. The wasm backend is quick only for a single product.
    if (tf.getBackend() !== 'wasm')
      return tf.reshape(tf.matMul(matrix, tf.reshape(x, [batch, channels, -1])), [batch, outputs, ...rest]);
    const columns = tf.reshape(tf.transpose(tf.reshape(x, [batch, channels, -1]), [1, 0, 2]), [channels, -1]);
    const mixed = tf.reshape(tf.matMul(matrix, columns), [outputs, batch, -1]);
    return tf.reshape(tf.transpose(mixed, [1, 0, 2]), [batch, outputs, ...rest]);
  });
}

/** x · scale + shift. Those two have one shape, which is the end of that of x. */
export function multiplyAdd(x: tf.Tensor, scale: tf.Tensor, shift?: tf.Tensor): tf.Tensor {
  const kernels = arrayKernels();
  if (!kernels) return tf.tidy(() => (shift ? tf.add(tf.mul(x, scale), shift) : tf.mul(x, scale)));
  return runFused([x, scale, shift ?? scale], [x.shape], (from, factors, offsets, to) =>
    kernels.multiplyAdd(from, factors, shift ? offsets : new Float32Array(), to),
  )[0];
}

/** The sum of weight times tensor, for tensors of one shape. */
export function weightedSum(terms: readonly (readonly [weight: number, tensor: tf.Tensor])[]): tf.Tensor {
  const kernels = arrayKernels();
  if (!kernels) return tf.tidy(() => tf.addN(terms.map(([weight, x]) => (weight === 1 ? x : tf.mul(x, weight)))));
  const weights = Float32Array.from(terms, ([weight]) => weight);
  const tensors = terms.map(([, x]) => x);
  return runFused(tensors, [tensors[0].shape], (...arrays) =>
    kernels.weightedSum(arrays[tensors.length], weights, ...arrays.slice(0, -1)),
  )[0];
}
