// NetCDF-4 is HDF5 with conventions: a dimension is a "dimension scale", which is also a variable if it has values.
import h5wasm, { type Dataset, type Group, type OutputData } from 'h5wasm/node';
import type { Attributes, Values, IntegerType } from './dataset.ts';
import { inMib, MOST_GROUP_DEPTH, MOST_HEADER_BYTES, MOST_NAMES } from './limits.ts';

/** Our own objection to a file, as what follows its name. */
export class Refusal extends Error {}

export interface StoredVariable {
  /** Its place in the file's tree of groups. */
  readonly link: string;
  readonly dimensions: string[];
  readonly attributes: Attributes;
  readonly shape: number[];
  readonly chunkShape: number[];
  readonly valueBytes: number;
  /** Characters are texts of length one, which are read as bytes. */
  readonly holds: 'numbers' | 'characters' | 'texts' | 'other';
  readonly integerType?: IntegerType;
}

export interface Contents {
  readonly dimensions: Map<string, number>;
  readonly unlimited?: string;
  readonly attributes: Attributes;
  readonly variables: Map<string, StoredVariable>;
}

const BARE_DIMENSION = 'This is a netCDF dimension but not a netCDF variable';
const BOOKKEEPING = /^(CLASS|NAME|DIMENSION_LIST|REFERENCE_LIST|_Netcdf4\w+|_NCProperties|_nc3_strict)$/;
const [INTEGER, FLOAT, STRING, ENUMERATION] = [0, 1, 3, 8];

const nameOf = (path: string): string => path.replace(/^\/+/, '').replace('_nc4_non_coord_', '');

/** Gives a reader of attributes that keeps count of their size. */
function attributeReader(): (owner: Group | Dataset) => Attributes {
  let bytesLeft = MOST_HEADER_BYTES;
  const spend = (bytes: number): void => {
    if ((bytesLeft -= bytes) >= 0) return;
    throw new Refusal(`its attributes take more than ${inMib(MOST_HEADER_BYTES)}. Check that it is the right file`);
  };
  return (owner) => {
    const attributes = new Map<string, Attributes[string]>();
    for (const [name, attribute] of Object.entries(owner.attrs)) {
      const { type, size, total_size: count } = attribute.metadata;
      if (BOOKKEEPING.test(name) || ![INTEGER, FLOAT, STRING].includes(type)) continue;
      spend(name.length + Math.abs(size * count));
      const items = [attribute.json_value ?? []].flat();
      if (type !== STRING) {
        attributes.set(name, items.length === 1 ? Number(items[0]) : items.map(Number));
        continue;
      }
      const text = items.join('\n');
      spend(Math.max(0, text.length - size * count));
      attributes.set(name, text);
    }
    return Object.fromEntries(attributes);
  };
}

function kindOf({ metadata: { type, size, vlen } }: Dataset): StoredVariable['holds'] {
  if (type === STRING) return vlen || size > 1 ? 'texts' : 'characters';
  return [INTEGER, FLOAT, ENUMERATION].includes(type) ? 'numbers' : 'other';
}

/** Types that the classic format lacks are widened; 64-bit integers are exact up to 2^53. */
export function toValues(data: OutputData | null): Values | undefined {
  if (typeof data === 'number' || typeof data === 'bigint') return Float64Array.of(Number(data));
  if (data instanceof BigInt64Array || data instanceof BigUint64Array) {
    const values = new Float64Array(data.buffer, data.byteOffset, data.length);
    for (let at = 0; at < data.length; at++) values[at] = Number(data[at]);
    return values;
  }
  if (data instanceof Uint8Array) return new Int16Array(data);
  if (data instanceof Uint16Array) return new Int32Array(data);
  if (data instanceof Uint32Array) return new Float64Array(data);
  return ArrayBuffer.isView(data) ? (data as Values) : undefined;
}

/** Groups can be linked into themselves, or many times into each other. */
function* datasetsIn(root: Group, onEach: () => void): Generator<Dataset> {
  let count = 0;
  function* visit(group: Group, depth: number): Generator<Dataset> {
    const names = group.keys();
    if (depth > MOST_GROUP_DEPTH || (count += names.length) > MOST_NAMES) {
      throw new Refusal(
        `it has more than ${MOST_NAMES} variables and groups, or groups more than ${MOST_GROUP_DEPTH} deep. ` +
          'Copy out what is needed, as with "nccopy -V"',
      );
    }
    for (const name of names) {
      onEach();
      const entity = group.get(name);
      if (entity instanceof h5wasm.Dataset) yield entity;
      else if (entity instanceof h5wasm.Group) yield* visit(entity, depth + 1);
    }
  }
  yield* visit(root, 0);
}

/** Plain HDF5 has no dimensions: there they are named after their variable. */
function dimensionsOf(dataset: Dataset): string[] {
  const isScale = dataset.get_scale_name() !== null;
  return (dataset.shape ?? []).map((_, axis) => {
    const scale = isScale ? (axis ? undefined : dataset.path) : dataset.get_attached_scales(axis).at(0);
    return scale === undefined ? `${nameOf(dataset.path)}_${axis}` : nameOf(scale);
  });
}

/** Everything but the values. `onProgress` is called for each variable and group. */
export function contentsOf(root: Group, onProgress: () => void): Contents {
  const attributesOf = attributeReader();
  const dimensions = new Map<string, number>();
  const variables = new Map<string, StoredVariable>();
  let unlimited: string | undefined;
  for (const dataset of datasetsIn(root, onProgress)) {
    const names = dimensionsOf(dataset);
    const { shape, maxshape, chunks, type, size, signed } = dataset.metadata;
    for (const [axis, dimension] of names.entries()) {
      dimensions.set(dimension, Math.max(dimensions.get(dimension) ?? 0, shape?.[axis] ?? 0));
      if (maxshape?.[axis] !== shape?.[axis]) unlimited ??= dimension;
    }
    if (dataset.get_scale_name()?.startsWith(BARE_DIMENSION)) continue;
    variables.set(nameOf(dataset.path), {
      link: dataset.path,
      dimensions: names,
      attributes: attributesOf(dataset),
      shape: shape ?? [],
      chunkShape: chunks ?? [],
      valueBytes: size,
      holds: kindOf(dataset),
      integerType: type === INTEGER ? { bits: 8 * size, signed } : undefined,
    });
  }
  return { dimensions, unlimited, attributes: attributesOf(root), variables };
}
