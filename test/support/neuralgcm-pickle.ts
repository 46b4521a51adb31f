// Writes values as Python's pickle does with protocol 4: objects as dictionaries, arrays as tuples.
import { NumpyArray } from '../../src/engine/formats/pickle.ts';

export const op = (...codes) => Buffer.from(codes);

function sized(opcode, bytes) {
  const head = Buffer.of(opcode, 0, 0, 0, 0);
  head.writeUInt32LE(bytes.length, 1);
  return [head, bytes];
}

export const pythonGlobal = (module, name) => [...pickled(module), ...pickled(name), op(0x93)];

function numpyArray({ shape, values }) {
  const dtype = [
    ...pythonGlobal('numpy', 'dtype'),
    ...pickled([`f${values.BYTES_PER_ELEMENT}`, false, true]),
    op(0x52),
    ...pickled([3, '<', null, null, null, -1, -1, 0]),
    op(0x62),
  ];
  return [
    ...pythonGlobal('numpy._core.multiarray', '_reconstruct'),
    ...[...pythonGlobal('numpy', 'ndarray'), ...pickled([0]), ...pickled(Buffer.from('b')), op(0x87, 0x52)],
    ...[op(0x28), ...pickled(1), ...pickled(shape), ...dtype, ...pickled(false)],
    ...[...pickled(Buffer.from(values.buffer, values.byteOffset, values.byteLength)), op(0x74, 0x62)],
  ];
}

/** The operations that push one value. */
export function pickled(value) {
  if (value === null) return [op(0x4e)];
  if (typeof value === 'boolean') return [op(value ? 0x88 : 0x89)];
  if (typeof value === 'string') return sized(0x58, Buffer.from(value));
  if (Number.isInteger(value)) return [op(0x4a), Buffer.from(Int32Array.of(value).buffer)];
  if (typeof value === 'number') return [op(0x47), Buffer.from(Float64Array.of(value).buffer).reverse()];
  if (Buffer.isBuffer(value)) return sized(0x42, value);
  if (value instanceof NumpyArray) return numpyArray(value);
  if (Array.isArray(value)) return [op(0x28), ...value.flatMap(pickled), op(0x74)];
  return [op(0x7d, 0x28), ...Object.entries(value).flat().flatMap(pickled), op(0x75)];
}

/** A whole file, from the operations that push its value. */
export const pickleFile = (...parts) => Buffer.concat([op(0x80, 4), ...parts.flat(), op(0x2e)]);
