// The few globals that NumPy and JAX name when they pickle an array, read as descriptions of data.

export type PickleValue =
  | null
  | boolean
  | number
  | string
  | Buffer
  | PickleValue[]
  | Map<PickleValue, PickleValue>
  | NumpyArray
  | NumpyType
  | Global;

/** What is wrong with a pickle, as a clause that follows the file's name. */
export class PickleFault extends Error {}

/** Row-major. Every type but float32 is widened to float64. */
export class NumpyArray {
  constructor(
    public shape: number[] = [0],
    public values: Float32Array | Float64Array = new Float64Array(),
  ) {}
}

const ELEMENTS = new Map<string, (view: DataView, at: number, little: boolean) => number>([
  ['f4', (view, at, little) => view.getFloat32(at, little)],
  ['f8', (view, at, little) => view.getFloat64(at, little)],
  ['i4', (view, at, little) => view.getInt32(at, little)],
  ['i8', (view, at, little) => Number(view.getBigInt64(at, little))],
  ['b1', (view, at) => view.getUint8(at)],
]);

class NumpyType {
  littleEndian = true;
  constructor(readonly code: string) {}
}

const GLOBALS = {
  'numpy.ndarray': 'class',
  'numpy.dtype': 'type',
  'numpy.core.multiarray._reconstruct': 'empty array',
  'numpy.core.multiarray.scalar': 'scalar',
  'numpy.core.numeric._frombuffer': 'array from bytes',
  'jax._src.array._reconstruct_array': 'wrapped array',
} as const;

class Global {
  constructor(readonly meaning: (typeof GLOBALS)[keyof typeof GLOBALS]) {}
}

const MOST_AXES = 32;
const malformed = (): PickleFault => new PickleFault('an array in it is malformed');

/** Arrays can share their bytes, so a small file could otherwise ask for any amount of memory. */
export const mostArrayBytes = (fileBytes: number): number => 8 * fileBytes;

export class NumpyReader {
  private bytesLeft: number;

  constructor(fileBytes: number) {
    this.bytesLeft = mostArrayBytes(fileBytes);
  }

  global(module: PickleValue, name: PickleValue): Global {
    if (typeof module !== 'string' || typeof name !== 'string') throw new PickleFault('a name in it is malformed');
    const key = `${module.replace(/^numpy\._core\./, 'numpy.core.')}.${name}`;
    if (Object.hasOwn(GLOBALS, key)) return new Global(GLOBALS[key as keyof typeof GLOBALS]);
    const shown = JSON.stringify(`${module}.${name}`.slice(0, 100));
    throw new PickleFault(`it names the Python object ${shown}, and only plain data and NumPy arrays are read`);
  }

  call(callee: PickleValue, items: PickleValue): PickleValue {
    if (!(callee instanceof Global) || !Array.isArray(items)) throw malformed();
    switch (callee.meaning) {
      case 'type':
        if (typeof items[0] !== 'string') throw malformed();
        return new NumpyType(items[0]);
      case 'empty array':
        return new NumpyArray();
      case 'scalar':
        return this.array([], items[0], false, items[1]).values[0];
      case 'array from bytes':
        return this.array(items[2], items[1], items[3] === 'F', items[0]);
      case 'wrapped array':
        return this.build(new NumpyArray(), items[2]);
      case 'class':
        throw malformed();
    }
  }

  /** Fills the object in place, because the pickle may have remembered it already. */
  build(target: PickleValue, state: PickleValue): PickleValue {
    if (!Array.isArray(state)) throw malformed();
    if (target instanceof NumpyType) return Object.assign(target, { littleEndian: state[1] !== '>' });
    if (!(target instanceof NumpyArray)) throw malformed();
    return Object.assign(target, this.array(state[1], state[2], state[3] === true, state[4]));
  }

  private array(axes: PickleValue, type: PickleValue, columnMajor: boolean, bytes: PickleValue): NumpyArray {
    if (!Array.isArray(axes) || axes.length > MOST_AXES || !(type instanceof NumpyType)) throw malformed();
    const read = ELEMENTS.get(type.code);
    if (!read)
      throw new PickleFault(`it has an array of the unsupported type ${JSON.stringify(type.code.slice(0, 9))}`);
    const shape = axes.map((size) => (typeof size === 'number' && Number.isInteger(size) && size >= 0 ? size : NaN));
    const width = Number(type.code[1]);
    const count = shape.reduce((product, size) => product * size, 1);
    if (!Buffer.isBuffer(bytes) || bytes.length !== count * width) throw malformed();
    const Elements = type.code === 'f4' ? Float32Array : Float64Array;
    this.bytesLeft -= count * Elements.BYTES_PER_ELEMENT;
    if (this.bytesLeft < 0) throw new PickleFault('its arrays are far larger than the file');

    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const values = new Elements(count);
    for (let at = 0; at < count; at++)
      values[columnMajor ? rowMajorPlace(at, shape) : at] = read(view, at * width, type.littleEndian);
    return new NumpyArray(shape, values);
  }
}

function rowMajorPlace(columnMajorPlace: number, shape: readonly number[]): number {
  let place = 0;
  let rest = columnMajorPlace;
  for (const size of shape) {
    place = place * size + (rest % size);
    rest = Math.floor(rest / size);
  }
  return place;
}
