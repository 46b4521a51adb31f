// NetCDF-4 is HDF5 with conventions: a dimension is a "dimension scale", which is also a variable if it has values.
import { resolve } from 'node:path';
import h5wasm, { type Dataset, type Group, type OutputData } from 'h5wasm/node';
import { InputError, messageOf } from '../../errors.ts';
import type { Patcher } from './patch.ts';
import { charRows, slabRanges, type Attributes, type OpenDataset, type Values, type Variable } from './dataset.ts';

const BARE_DIMENSION = 'This is a netCDF dimension but not a netCDF variable';
const BOOKKEEPING = /^(CLASS|NAME|DIMENSION_LIST|REFERENCE_LIST|_Netcdf4\w+|_NCProperties|_nc3_strict)$/;
const [INTEGER, FLOAT, STRING] = [0, 1, 3];

const nameOf = (path: string): string => path.replace(/^\/+/, '').replace('_nc4_non_coord_', '');

function attributesOf(owner: Group | Dataset): Attributes {
  const attributes: Attributes = {};
  for (const [name, attribute] of Object.entries(owner.attrs)) {
    const { type } = attribute.metadata;
    if (BOOKKEEPING.test(name) || ![INTEGER, FLOAT, STRING].includes(type)) continue;
    const items = [attribute.json_value ?? []].flat();
    if (type === STRING) attributes[name] = items.join('\n');
    else attributes[name] = items.length === 1 ? Number(items[0]) : items.map(Number);
  }
  return attributes;
}

/** Types that the classic format lacks are widened; 64-bit integers are exact up to 2^53. */
function toValues(data: OutputData | null, { metadata }: Dataset): Values | undefined {
  if (metadata.type === STRING) {
    if (metadata.vlen || metadata.size > 1) return undefined;
    return Uint8Array.from([data].flat(), (letter) => String(letter).charCodeAt(0) || 0);
  }
  if (typeof data === 'number' || typeof data === 'bigint') return Float64Array.of(Number(data));
  if (data instanceof BigInt64Array || data instanceof BigUint64Array) return Float64Array.from([...data], Number);
  if (data instanceof Uint8Array) return metadata.type === INTEGER ? Int16Array.from(data) : undefined;
  if (data instanceof Uint16Array) return Int32Array.from(data);
  if (data instanceof Uint32Array) return Float64Array.from(data);
  return ArrayBuffer.isView(data) ? (data as Values) : undefined;
}

/** Links to other files are not followed. */
function* datasetsIn(group: Group): Generator<Dataset> {
  for (const entity of group.keys().map((name) => group.get(name))) {
    if (entity instanceof h5wasm.Dataset) yield entity;
    else if (entity instanceof h5wasm.Group) yield* datasetsIn(entity);
  }
}

/** Plain HDF5 has no dimensions: there they are named after their variable. */
function dimensionsOf(dataset: Dataset): string[] {
  const isScale = dataset.get_scale_name() !== null;
  return (dataset.shape ?? []).map((_, axis) => {
    const scale = isScale ? (axis ? undefined : dataset.path) : dataset.get_attached_scales(axis).at(0);
    return scale === undefined ? `${nameOf(dataset.path)}_${axis}` : nameOf(scale);
  });
}

function describe(root: InstanceType<typeof h5wasm.File>, path: string, guarded: <T>(read: () => T) => T): OpenDataset {
  const datasets = new Map<string, Dataset>();
  const dimensions: Record<string, number> = {};
  const variables: Record<string, Variable> = {};
  let unlimited: string | undefined;
  for (const dataset of datasetsIn(root)) {
    const name = nameOf(dataset.path);
    const names = dimensionsOf(dataset);
    const { shape, maxshape } = dataset.metadata;
    for (const [axis, dimension] of names.entries()) {
      dimensions[dimension] = Math.max(dimensions[dimension] ?? 0, shape?.[axis] ?? 0);
      if (maxshape?.[axis] !== shape?.[axis]) unlimited ??= dimension;
    }
    if (dataset.get_scale_name()?.startsWith(BARE_DIMENSION)) continue;
    datasets.set(name, dataset);
    let values: Values | undefined;
    variables[name] = {
      dimensions: names,
      attributes: attributesOf(dataset),
      get values() {
        return (values ??= file.slab(name, {}));
      },
    };
  }

  let isOpen = true;
  const datasetOf = (name: string): Dataset => {
    if (!isOpen) throw new Error(`${path} is read after it was closed`);
    const dataset = datasets.get(name);
    if (dataset) return dataset;
    throw new InputError(`${path}: it has no variable "${name}". Check that it is the right file.`);
  };
  const file: OpenDataset = {
    path,
    unlimited,
    dimensions,
    attributes: attributesOf(root),
    variables,
    slab(name, held) {
      const dataset = datasetOf(name);
      const ranges = slabRanges(file, name, held).map(({ start, count }): [number, number] => [start, start + count]);
      if (ranges.some(([, end], axis) => end > (dataset.shape?.[axis] ?? 0))) {
        throw new InputError(`${path}: variable "${name}" has fewer records than the file. Write the file again.`);
      }
      if (ranges.some(([, end]) => end === 0)) return new Float64Array(0);
      const values = toValues(
        guarded(() => (ranges.length ? dataset.slice(ranges) : dataset.value)),
        dataset,
      );
      if (values) return values;
      throw new InputError(`${path}: variable "${name}" does not hold numbers. Check that it is the right file.`);
    },
    strings(name) {
      const dataset = datasetOf(name);
      const { type, vlen, size } = dataset.metadata;
      if (type !== STRING || (!vlen && size === 1)) return charRows(file, name);
      return [guarded(() => dataset.value)].flat().map(String);
    },
    close() {
      if (isOpen) root.close();
      isOpen = false;
    },
  };
  return file;
}

export async function openHdf5(path: string, label: string): Promise<OpenDataset> {
  // Otherwise the library prints its errors and hands back whatever its buffer held.
  (await h5wasm.ready).activate_throwing_error_handler();
  const guarded = <T>(read: () => T): T => {
    try {
      return read();
    } catch (error) {
      // The last line of HDF5's report gives the root cause.
      const reason = messageOf(error).trim().split('\n').at(-1)?.replace('minor:', '').trim();
      throw new InputError(
        `${label}: this NetCDF-4 file cannot be read (${reason}). Download it again or, if it is compressed by ` +
          'another method than deflate, convert it with "nccopy -F none".',
      );
    }
  };
  return guarded(() => {
    const root = new h5wasm.File(resolve(path), 'r');
    try {
      return describe(root, label, guarded);
    } catch (error) {
      root.close();
      throw error;
    }
  });
}

/** Opens a file that `openHdf5` can read, to replace values. The library keeps its chunking and compression. */
export async function patchHdf5(path: string): Promise<Patcher> {
  (await h5wasm.ready).activate_throwing_error_handler();
  const root = new h5wasm.File(resolve(path), 'a');
  const datasets = new Map(Array.from(datasetsIn(root), (dataset) => [nameOf(dataset.path), dataset]));
  const datasetOf = (name: string): Dataset => {
    const dataset = datasets.get(name);
    if (!dataset) throw new RangeError(`${path} has no variable "${name}"`);
    return dataset;
  };
  return {
    integerType(name) {
      const { type, size, signed } = datasetOf(name).metadata;
      return type === INTEGER ? { bits: 8 * size, signed } : undefined;
    },
    write(name, values) {
      const dataset = datasetOf(name);
      const { type, size } = dataset.metadata;
      // 64-bit integers are converted by the array's own `map`, and a typed array cannot hold the result.
      dataset.write_slice([], type === INTEGER && size > 4 ? Array.from(values) : values);
    },
    close: () => void root.close(),
  };
}
