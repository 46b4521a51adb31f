// A TensorFlow.js backend on the binding of @tensorflow/tfjs-node-gpu, without any of that package's JavaScript.
// It calls the binding sparingly: a reshape waits until an operation needs it, and small constants are uploaded once.
import * as tf from '@tensorflow/tfjs-core';

type TypeName = 'TF_FLOAT' | 'TF_INT32' | 'TF_BOOL';
type AttributeKind = 'TF_ATTR_STRING' | 'TF_ATTR_INT' | 'TF_ATTR_BOOL' | 'TF_ATTR_TYPE';

/** The addon. It knows each tensor by a number. */
export interface Binding extends Readonly<Record<TypeName | AttributeKind, number>> {
  readonly TF_Version: string;
  isUsingGpuDevice(): boolean;
  getNumOfTensors(): number;
  createTensor(shape: number[], type: number, values: tf.TypedArray): number;
  deleteTensor(id: number): void;
  tensorDataSync(id: number): tf.TypedArray;
  executeOp(
    name: string,
    attributes: { name: string; type: number; value: unknown }[],
    inputs: number[],
    outputs: number,
  ): { id: number; shape: number[]; dtype: number }[];
}

/** Under the names that TensorFlow gives them. It infers the types of single inputs by itself. */
export type Attributes = Record<string, boolean | number | number[] | string | { dtype: tf.DataType }>;

/** A tensor, or the whole numbers of a shape or an axis. */
export type Operand = tf.TensorInfo | number | number[] | number[][];

/** Values in TensorFlow, with a handle for each shape under which an operation has read them. */
interface Held {
  readonly handles: { shape: number[]; id: number }[];
  users: number;
}

const TYPES = {
  float32: ['TF_FLOAT', Float32Array],
  int32: ['TF_INT32', Int32Array],
  bool: ['TF_BOOL', Uint8Array],
} as const;
type Dtype = keyof typeof TYPES;

/** A tensor of up to this many values is remembered by its values, until there are too many such tensors. */
const SMALL_SIZE = 12;
const MOST_SMALL_TENSORS = 4096;

function supported(dtype: tf.DataType): Dtype {
  if (dtype in TYPES) return dtype as Dtype;
  throw new TypeError(`The device gpu holds no tensors of the type ${dtype}.`);
}

export class TensorFlowBackend extends tf.KernelBackend {
  readonly isUsingGpuDevice: boolean;
  private readonly data = new tf.DataStorage<{ held: Held; refCount: number }>(this, tf.engine());
  private readonly small = new Map<string, Held>();

  constructor(readonly binding: Binding) {
    super();
    this.isUsingGpuDevice = binding.isUsingGpuDevice();
  }

  /** Runs one operation of TensorFlow. */
  run(name: string, operands: readonly Operand[], attributes: Attributes = {}, outputs = 1): tf.TensorInfo[] {
    if (this.small.size > MOST_SMALL_TENSORS) this.forgetSmall();
    const ids = operands.map((operand) => this.handleOf(operand));
    const given = Object.entries(attributes).map(([key, value]) => ({ name: key, ...this.attribute(value) }));
    return this.binding.executeOp(name, given, ids, outputs).map(({ id, shape, dtype: type }) => {
      const dataId = {};
      this.data.set(dataId, { held: { handles: [{ shape, id }], users: 1 }, refCount: 1 });
      const dtype = (Object.keys(TYPES) as Dtype[]).find((candidate) => this.typeOf(candidate) === type) as Dtype;
      return { dataId, shape, dtype };
    });
  }

  /** The same values under another shape. */
  view({ dataId, dtype }: tf.TensorInfo, shape: number[]): tf.TensorInfo {
    this.incRef(dataId);
    return { dataId, shape, dtype };
  }

  override write(values: tf.backend_util.BackendValues, shape: number[], dtype: tf.DataType): object {
    const dataId = {};
    this.move(dataId, values, shape, dtype, 1);
    return dataId;
  }

  override move(
    dataId: object,
    values: tf.backend_util.BackendValues,
    shape: number[],
    dtype: tf.DataType,
    refCount: number,
  ): void {
    const numbers = values as tf.TypedArray;
    const held =
      numbers.length > SMALL_SIZE ? this.upload(numbers, shape, dtype) : this.remembered(numbers, shape, dtype);
    held.users++;
    this.data.set(dataId, { held, refCount });
  }

  override readSync(dataId: object): tf.TypedArray {
    return this.binding.tensorDataSync(this.data.get(dataId).held.handles[0].id);
  }

  override async read(dataId: object): Promise<tf.TypedArray> {
    return this.readSync(dataId);
  }

  override incRef(dataId: object): void {
    this.data.get(dataId).refCount++;
  }

  override refCount(dataId: object): number {
    return this.data.has(dataId) ? this.data.get(dataId).refCount : 0;
  }

  override disposeData(dataId: object, force = false): boolean {
    if (!this.data.has(dataId)) return true;
    const entry = this.data.get(dataId);
    if (--entry.refCount > 0 && !force) return false;
    this.release(entry.held);
    this.data.delete(dataId);
    return true;
  }

  override numDataIds(): number {
    return this.data.numDataIds();
  }

  override floatPrecision(): 32 {
    return 32;
  }

  override memory(): { unreliable: boolean } {
    return { unreliable: true };
  }

  override timerAvailable(): boolean {
    return false;
  }

  override dispose(): void {
    this.forgetSmall();
  }

  private typeOf(dtype: tf.DataType): number {
    return this.binding[TYPES[supported(dtype)][0]];
  }

  private attribute(value: Attributes[string]): { type: number; value: unknown } {
    const { binding } = this;
    if (typeof value === 'boolean') return { type: binding.TF_ATTR_BOOL, value };
    if (typeof value === 'string') return { type: binding.TF_ATTR_STRING, value };
    if (typeof value === 'number' || Array.isArray(value)) return { type: binding.TF_ATTR_INT, value };
    return { type: binding.TF_ATTR_TYPE, value: this.typeOf(value.dtype) };
  }

  private handleOf(operand: Operand): number {
    if (typeof operand === 'number') return this.remembered([operand], [], 'int32').handles[0].id;
    if (Array.isArray(operand)) {
      const shape = Array.isArray(operand[0]) ? [operand.length, operand[0].length] : [operand.length];
      return this.remembered(operand.flat(), shape, 'int32').handles[0].id;
    }
    const { handles } = this.data.get(operand.dataId).held;
    const { shape } = operand;
    const known = handles.find((handle) => tf.util.arraysEqual(handle.shape, shape));
    if (known) return known.id;
    const [{ id }] = this.binding.executeOp('Reshape', [], [handles[0].id, this.handleOf(shape)], 1);
    handles.push({ shape, id });
    return id;
  }

  private remembered(values: ArrayLike<number>, shape: number[], dtype: tf.DataType): Held {
    const key = `${dtype} ${shape} ${Array.from(values, (value) => (Object.is(value, -0) ? '-0' : value))}`;
    let held = this.small.get(key);
    if (!held) this.small.set(key, (held = { ...this.upload(values, shape, dtype), users: 1 }));
    return held;
  }

  /**
   * TensorFlow borrows an array that happens to be aligned, and may hand it back on a thread of its own, where Node-API
   * must not be called. An array that starts one value into its buffer is never aligned, so it is copied at once.
   */
  private upload(values: ArrayLike<number>, shape: number[], dtype: tf.DataType): Held {
    const unaligned = new TYPES[supported(dtype)][1](values.length + 1).subarray(1);
    unaligned.set(values);
    return { handles: [{ shape, id: this.binding.createTensor(shape, this.typeOf(dtype), unaligned) }], users: 0 };
  }

  private release(held: Held): void {
    if (--held.users === 0) for (const { id } of held.handles) this.binding.deleteTensor(id);
  }

  private forgetSmall(): void {
    for (const held of this.small.values()) this.release(held);
    this.small.clear();
  }
}
