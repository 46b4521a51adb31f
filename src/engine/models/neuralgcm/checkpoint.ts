// The content of a NeuralGCM checkpoint. Nothing here loads TensorFlow.js, so a file can be inspected cheaply.
import { InputError } from '../../errors.ts';
import { readInputFile } from '../../formats/files.ts';
import { NumpyArray, readPickle, type PickleValue } from '../../formats/pickle.ts';

export interface Parameter {
  readonly shape: readonly number[];
  readonly values: Float32Array;
}

/** The grid of the model's inputs and outputs, and the fields [lon, lat] that never change, in SI units. */
export interface StaticData {
  readonly longitudesDeg: Float64Array;
  readonly latitudesDeg: Float64Array;
  /** Top to bottom. */
  readonly levelsHpa: Float64Array;
  readonly surface: ReadonlyMap<string, Float32Array>;
}

export interface Checkpoint extends StaticData {
  /** The file's path, for messages. */
  readonly name: string;
  readonly gin: string;
  /** By the module's path, a slash, and the parameter's name. */
  readonly parameters: ReadonlyMap<string, Parameter>;
}

const MOST_LIST_VALUES = 2 ** 24;

/** An array, which may be stored as a number or as nested lists. */
function asArray(value: PickleValue | undefined, depth = 0, room = MOST_LIST_VALUES): NumpyArray | undefined {
  if (value instanceof NumpyArray) return depth === 0 ? value : undefined;
  if (typeof value === 'number') return new NumpyArray([], Float64Array.of(value));
  if (!Array.isArray(value) || value.length === 0 || value.length > room || depth > 3) return undefined;
  const rows = value.map((row) => asArray(row, depth + 1, room / value.length));
  const [first] = rows;
  if (!first || rows.some((row) => row?.shape.join() !== first.shape.join())) return undefined;
  const values = new Float64Array(rows.length * first.values.length);
  rows.forEach((row, n) => values.set(row?.values ?? [], n * first.values.length));
  return new NumpyArray([rows.length, ...first.shape], values);
}

/** Reads a checkpoint, given its path or its bytes. Nothing in the file is run. */
export function readCheckpoint(file: string | Uint8Array): Checkpoint {
  const name = typeof file === 'string' ? file : 'the checkpoint';
  const root = readPickle(typeof file === 'string' ? readInputFile(file) : file, name);
  const fault = (path: readonly string[], kind: string): InputError =>
    new InputError(`${name}: "${path.join('/')}" is missing or is not ${kind}. Use a NeuralGCM checkpoint.`);
  const find = (path: readonly string[]): PickleValue | undefined =>
    path.reduce<PickleValue | undefined>((node, key) => (node instanceof Map ? node.get(key) : undefined), root);
  const keys = (...path: string[]): string[] => {
    const node = find(path);
    if (!(node instanceof Map)) throw fault(path, 'a dictionary');
    return [...node.keys()].filter((key) => typeof key === 'string');
  };
  // A pickle can put one array under any number of names.
  let valuesLeft = 2 ** 28;
  const array = (...path: string[]): NumpyArray => {
    const found = asArray(find(path));
    if (!found?.values.every(Number.isFinite)) throw fault(path, 'an array of finite numbers');
    if ((valuesLeft -= found.values.length) < 0) throw new InputError(`${name}: it holds too many numbers.`);
    return found;
  };

  const gin = find(['model_config_str']);
  if (typeof gin !== 'string') throw fault(['model_config_str'], 'text');
  const parameters = new Map<string, Parameter>();
  for (const module of keys('params')) {
    for (const key of keys('params', module)) {
      const { shape, values } = array('params', module, key);
      parameters.set(`${module}/${key}`, {
        shape,
        values: values instanceof Float32Array ? values : new Float32Array(values),
      });
    }
  }

  const [longitudesDeg, latitudesDeg, levelsHpa] = ['longitude', 'latitude', 'level'].map(
    (axis) => new Float64Array(array('aux_ds_dict', 'coords', axis, 'data').values),
  );
  if (levelsHpa.length < 2 || levelsHpa.some((level, n) => level <= (levelsHpa[n - 1] ?? 0)))
    throw fault(['aux_ds_dict', 'coords', 'level'], 'a rising series of pressures');
  const [longitudes, latitudes] = [longitudesDeg.length, latitudesDeg.length];
  const surface = new Map<string, Float32Array>();
  for (const key of keys('aux_ds_dict', 'data_vars')) {
    const path = ['aux_ds_dict', 'data_vars', key];
    const axes = find([...path, 'dims']);
    const transposed = Array.isArray(axes) && axes[0] === 'latitude';
    const { shape, values } = array(...path, 'data');
    if (shape.join() !== (transposed ? [latitudes, longitudes] : [longitudes, latitudes]).join())
      throw fault(path, 'a field of longitude and latitude');
    const place = (at: number): number =>
      transposed ? (at % latitudes) * longitudes + Math.floor(at / latitudes) : at;
    surface.set(
      key,
      new Float32Array(values.length).map((_, at) => values[place(at)]),
    );
  }
  return { name, gin, parameters, longitudesDeg, latitudesDeg, levelsHpa, surface };
}
