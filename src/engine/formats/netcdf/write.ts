// Writes the 64-bit offset form of classic NetCDF, which every NetCDF reader opens. Equal data give equal bytes.
import { CLASSIC_TYPES, swapBytes, type Attributes, type Dataset, type Values } from './dataset.ts';
import { LIST_TAGS, padding } from './header.ts';

function typeCode(values: Values): number {
  const type = Object.values(CLASSIC_TYPES).find(({ array }) => values instanceof array);
  if (!type) throw new TypeError(`NetCDF has no type for ${values.constructor.name}`);
  return type.code;
}

function encodeValues(values: Values, padded = true): Buffer {
  const bytes = Buffer.allocUnsafe(values.byteLength + (padded ? padding(values.byteLength) : 0));
  bytes.fill(0, values.byteLength);
  bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  return swapBytes(bytes, values.BYTES_PER_ELEMENT);
}

/** A large variable goes out in pieces, so that no second copy of it is held. A multiple of 4 needs no padding. */
const PIECE_VALUES = 2 ** 16;

function* encodeInPieces(values: Values, padded = true): Generator<Uint8Array> {
  for (let first = 0; first < values.length; first += PIECE_VALUES)
    yield encodeValues(values.subarray(first, first + PIECE_VALUES), padded);
}

const integers = (...numbers: number[]): Buffer => encodeValues(Int32Array.from(numbers));
const counted = (values: Values): Buffer[] => [integers(values.length), encodeValues(values)];
const name = (text: string): Buffer[] => counted(Buffer.from(text));
const list = (tag: number, items: Buffer[][]): Buffer[] => [
  integers(items.length && tag, items.length),
  ...items.flat(),
];

function attributeValues(value: Attributes[string]): Values {
  if (typeof value === 'string') return Buffer.from(value);
  if (typeof value === 'number') return Float64Array.of(value);
  return ArrayBuffer.isView(value) ? (value as Values) : Float64Array.from(value);
}

function attributeList(attributes: Attributes): Buffer[] {
  const items = Object.entries(attributes).map(([key, value]) => {
    const values = attributeValues(value);
    return [...name(key), integers(typeCode(values)), ...counted(values)];
  });
  return list(LIST_TAGS.attributes, items);
}

function layOut({ dimensions, unlimited, variables }: Dataset) {
  for (const [key, size] of Object.entries(dimensions)) {
    if (size === 0 && key !== unlimited) throw new RangeError(`Only the unlimited dimension may be empty, not ${key}`);
  }
  return Object.entries(variables).map(([key, variable]) => {
    const shape = variable.dimensions.map((dimension) => dimensions[dimension]);
    const product = (sizes: number[]): number => sizes.reduce((a, b) => a * b, 1);
    const isRecord = unlimited !== undefined && variable.dimensions[0] === unlimited;
    const parts: readonly Values[] = (!isRecord && variable.parts) || [variable.values];
    const length = parts.reduce((sum, part) => sum + part.length, 0);
    if (product(shape) !== length)
      throw new RangeError(`${key} has ${length} values for the shape [${shape.join(', ')}]`);
    const slabLength = product(shape.slice(isRecord ? 1 : 0));
    const bytes = slabLength * parts[0].BYTES_PER_ELEMENT;
    return { variable, parts, key, isRecord, slabLength, slabBytes: bytes + padding(bytes), offset: 0 };
  });
}

function* encodeRecords(dataset: Dataset): Generator<Uint8Array> {
  const recorded = layOut(dataset).filter(({ isRecord }) => isRecord);
  for (let record = 0; record < recordCount(dataset); record++) {
    for (const { variable, slabLength } of recorded) {
      yield* encodeInPieces(
        variable.values.subarray(record * slabLength, (record + 1) * slabLength),
        recorded.length > 1,
      );
    }
  }
}

const recordCount = ({ dimensions, unlimited }: Dataset): number =>
  unlimited === undefined ? 0 : dimensions[unlimited];

/**
 * The bytes of the file, piece by piece. `later` gives further datasets of the same shape, one at a time, whose
 * records follow those of the first.
 */
export function* encodeNetcdf(dataset: Dataset, later: readonly (() => Dataset)[] = []): Generator<Uint8Array> {
  const { dimensions, unlimited } = dataset;
  const dimensionNames = Object.keys(dimensions);
  const records = recordCount(dataset) * (1 + later.length);
  const entries = layOut(dataset);
  const header = (): Buffer =>
    Buffer.concat([
      Buffer.from('CDF\x02'),
      integers(records),
      ...list(
        LIST_TAGS.dimensions,
        dimensionNames.map((key) => [...name(key), integers(key === unlimited ? 0 : dimensions[key])]),
      ),
      ...attributeList(dataset.attributes),
      ...list(
        LIST_TAGS.variables,
        entries.map((entry) => [
          ...name(entry.key),
          ...counted(Int32Array.from(entry.variable.dimensions, (key) => dimensionNames.indexOf(key))),
          ...attributeList(entry.variable.attributes),
          integers(
            typeCode(entry.parts[0]),
            entry.slabBytes,
            Math.floor(entry.offset / 2 ** 32),
            entry.offset % 2 ** 32,
          ),
        ]),
      ),
    ]);

  const fixed = entries.filter(({ isRecord }) => !isRecord);
  const recorded = entries.filter(({ isRecord }) => isRecord);
  let offset = header().length;
  for (const entry of [...fixed, ...recorded]) {
    entry.offset = offset;
    offset += entry.slabBytes;
  }

  yield header();
  for (const part of fixed.flatMap(({ parts }) => parts)) yield* encodeInPieces(part);
  yield* encodeRecords(dataset);
  for (const next of later) yield* encodeRecords(next());
}
