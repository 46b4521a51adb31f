// The kernels of TensorFlow.js that the models and the filter use, each as an operation of TensorFlow.
import * as tf from '@tensorflow/tfjs-core';
import { TensorFlowBackend, type Binding } from './backend.ts';

type Info = tf.TensorInfo;
/** Gives a kernel's outputs. A kernel of a list of tensors has them under their indices. */
type Kernel<Attributes = never> = (
  backend: TensorFlowBackend,
  inputs: Record<string, Info>,
  attributes: Attributes,
) => Info[];

const UNARY = [
  ...['Abs', 'Cos', 'Exp', 'Log', 'Neg', 'OnesLike', 'Relu', 'Sigmoid', 'Sin', 'Softplus', 'Sqrt', 'Square'],
  ...['Tanh', 'ZerosLike'],
];
const BINARY = {
  Add: 'AddV2',
  Maximum: 'Maximum',
  Minimum: 'Minimum',
  Multiply: 'Mul',
  Pow: 'Pow',
  RealDiv: 'RealDiv',
  Sub: 'Sub',
};
const REDUCTIONS = ['Max', 'Mean', 'Min', 'Sum'];

const axisOf = (x: Info, axis: number): number => tf.util.parseAxisParam(axis, x.shape)[0];

/** The attributes of an operation on a list. */
const listOf = (tensors: Info[]) => ({ N: tensors.length, T: tensors[0] });

/** Runs an operation whose last operand is one value, which the kernel has as an attribute. */
function withScalar(value: number, dtype: tf.DataType, run: (scalar: Info) => Info[]): Info[] {
  const scalar = tf.scalar(value, dtype);
  try {
    return run(scalar);
  } finally {
    scalar.dispose();
  }
}

const convolution: Kernel<tf.Conv2DAttrs> = (backend, { x, filter }, { strides, dilations, pad, dataFormat }) => {
  if (dataFormat !== 'NHWC' || (pad !== 'same' && pad !== 'valid'))
    throw new RangeError('The device gpu convolves only NHWC tensors, with the padding "same" or "valid".');
  const overAxes = (steps: number | number[]): number[] => [1, ...(Array.isArray(steps) ? steps : [steps, steps]), 1];
  const attributes = { strides: overAxes(strides), dilations: overAxes(dilations), padding: pad.toUpperCase() };
  return backend.run('Conv2D', [x, filter], attributes);
};

const KERNELS: Record<string, Kernel> = {
  Identity: (backend, { x }) => [backend.view(x, x.shape)],
  Reshape: (backend, { x }, { shape }: tf.ReshapeAttrs) => [
    backend.view(x, tf.util.inferFromImplicitShape(shape, tf.util.sizeFromShape(x.shape))),
  ],
  ExpandDims(backend, { input }, { dim }: tf.ExpandDimsAttrs) {
    const shape = [...input.shape];
    shape.splice(dim < 0 ? shape.length + 1 + dim : dim, 0, 1);
    return [backend.view(input, shape)];
  },
  Cast: (backend, { x }, { dtype }: tf.CastAttrs) => backend.run('Cast', [x], { DstT: { dtype } }),
  Fill: (backend, _, { shape, value, dtype = 'float32' }: tf.FillAttrs) =>
    withScalar(Number(value), dtype, (scalar) => backend.run('Fill', [shape, scalar])),
  // PadV2 wants its value on the host, and would wait for the card to send it.
  PadV2: (backend, { x }, { paddings, constantValue }: tf.PadV2Attrs) =>
    constantValue === 0
      ? backend.run('Pad', [x, paddings])
      : withScalar(constantValue, x.dtype, (scalar) => backend.run('PadV2', [x, paddings, scalar])),
  Tile: (backend, { x }, { reps }: tf.TileAttrs) => backend.run('Tile', [x, reps]),
  Transpose: (backend, { x }, { perm }: tf.TransposeAttrs) => backend.run('Transpose', [x, perm]),
  Slice: (backend, { x }, { begin, size }: tf.SliceAttrs) =>
    backend.run('Slice', [x, ...tf.slice_util.parseSliceParams(x, begin, size)]),
  GatherV2: (backend, { x, indices }, { axis, batchDims }: tf.GatherV2Attrs) =>
    backend.run('GatherV2', [x, indices, axis], { batch_dims: batchDims }),
  SplitV(backend, { x }, { numOrSizeSplits, axis }: tf.SplitVAttrs) {
    const sizes = tf.backend_util.prepareSplitSize(x, numOrSizeSplits, axisOf(x, axis));
    return backend.run('SplitV', [x, sizes, axisOf(x, axis)], { num_split: sizes.length }, sizes.length);
  },
  Unpack(backend, { value }, { axis }: tf.UnpackAttrs) {
    const num = value.shape[axisOf(value, axis)];
    return backend.run('Unpack', [value], { num, axis }, num);
  },
  Concat(backend, inputs, { axis }: tf.ConcatAttrs) {
    const tensors = Object.values(inputs);
    return backend.run('ConcatV2', [...tensors, axis], listOf(tensors));
  },
  Pack(backend, inputs, { axis }: tf.PackAttrs) {
    const tensors = Object.values(inputs);
    return backend.run('Pack', tensors, { ...listOf(tensors), axis });
  },
  AddN(backend, inputs) {
    const tensors = Object.values(inputs);
    return backend.run('AddN', tensors, listOf(tensors));
  },
  BatchMatMul: (backend, { a, b }, { transposeA, transposeB }: tf.BatchMatMulAttrs) =>
    backend.run('BatchMatMulV2', [a, b], { adj_x: transposeA, adj_y: transposeB }),
  Conv2D: convolution,
};
for (const name of UNARY) KERNELS[name] = (backend, { x }) => backend.run(name, [x]);
for (const [name, operation] of Object.entries(BINARY))
  KERNELS[name] = (backend, { a, b }) => backend.run(operation, [a, b]);
for (const name of REDUCTIONS) {
  KERNELS[name] = (backend, { x }, { axis, keepDims }: tf.SumAttrs) =>
    backend.run(name, [x, tf.util.parseAxisParam(axis, x.shape)], { keep_dims: keepDims });
}

/** TensorFlow.js expects a list from these, and one tensor from any other. */
const GIVE_LISTS = ['SplitV', 'Unpack'];

export function registerTensorFlow(backendName: string, binding: Binding): void {
  // With the lowest priority, it is used only where it is asked for.
  tf.registerBackend(backendName, () => new TensorFlowBackend(binding), 0);
  for (const [kernelName, kernel] of Object.entries(KERNELS)) {
    const givesList = GIVE_LISTS.includes(kernelName);
    const kernelFunc: tf.KernelFunc = ({ backend, inputs, attrs }) => {
      const outputs = kernel(backend as TensorFlowBackend, inputs as Record<string, Info>, attrs as never);
      return givesList ? outputs : outputs[0];
    };
    tf.registerKernel({ kernelName, backendName, kernelFunc });
  }
}
