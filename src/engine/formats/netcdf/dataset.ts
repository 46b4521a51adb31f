import { InputError } from '../../errors.ts';
import { MOST_TEXTS } from './limits.ts';

/** Values in row-major order. `Uint8Array` is NetCDF's `char`; `Int8Array` its `byte`. */
export type Values = Int8Array | Uint8Array | Int16Array | Int32Array | Float32Array | Float64Array;

/** Plain numbers are stored as doubles; a typed array keeps its type, as `_FillValue` and `flag_values` must. */
export type Attributes = Record<string, string | number | ArrayLike<number>>;

export interface Variable<V extends Values = Values> {
  readonly dimensions: readonly string[];
  readonly attributes: Attributes;
  readonly values: V;
  /** The same values in consecutive pieces. The writer takes these, so that they are never joined in memory. */
  readonly parts?: readonly Float32Array[];
}

/** The content of a NetCDF file. */
export interface Dataset {
  readonly dimensions: Record<string, number>;
  /** The dimension along which files can be joined, if there is one. */
  readonly unlimited?: string;
  readonly attributes: Attributes;
  readonly variables: Record<string, Variable>;
}

/** A dataset that knows its file, for messages. */
export interface DatasetFile extends Dataset {
  readonly path: string;
}

/** A file that stays open, of which only what is asked for is read. A group's variables are named "group/name". */
export interface OpenDataset extends DatasetFile {
  /** A variable with some of its dimensions held at an index, as in `{ time: 3 }`. The others keep their order. */
  slab(name: string, held: Readonly<Record<string, number>>): Values;
  /** The texts of a NetCDF-4 string variable, or of a `char` variable along its last dimension. */
  strings(name: string): string[];
  close(): void;
}

export interface IntegerType {
  readonly bits: number;
  readonly signed: boolean;
}

/** A file that is open to have the values of its variables replaced. */
export interface Patcher {
  /** How a variable is stored, unless as floating point. What is read from it may be of a wider type. */
  integerType(name: string): IntegerType | undefined;
  /** All values of a variable, in the type that they were read in. */
  write(name: string, values: Values): void;
  close(): void;
}

/** The first index and the length of a slab along each of a variable's dimensions. */
export function slabRanges(
  { dimensions, variables }: Dataset,
  name: string,
  held: Readonly<Record<string, number>>,
): { start: number; count: number }[] {
  return variables[name].dimensions.map((dimension) => {
    if (!Object.hasOwn(held, dimension)) return { start: 0, count: dimensions[dimension] };
    const start = held[dimension];
    if (start >= 0 && start < dimensions[dimension]) return { start, count: 1 };
    throw new RangeError(`${name} has no index ${start} along ${dimension}`);
  });
}

/** A variable whose values are read when first used. */
export function lazyVariable({ dimensions, attributes }: Omit<Variable, 'values'>, read: () => Values): Variable {
  let values: Values | undefined;
  return {
    dimensions,
    attributes,
    get values() {
      return (values ??= read());
    },
  };
}

/** A variable made of one array for each index of its first dimension, such as each member's. */
export function stackedVariable(description: Omit<Variable, 'values'>, parts: readonly Float32Array[]): Variable {
  const joined = (): Float32Array => {
    const values = new Float32Array(parts.length * parts[0].length);
    parts.forEach((part, n) => values.set(part, n * part.length));
    return values;
  };
  return Object.assign(lazyVariable(description, joined), { parts });
}

export function checkTextCount({ path }: DatasetFile, name: string, count: number, length = 0): void {
  if (Math.max(count, length) <= MOST_TEXTS) return;
  throw new InputError(
    `${path}: variable "${name}" has more than ${MOST_TEXTS} texts, or letters in one text. Split the file.`,
  );
}

/** The rows of a `char` variable as texts, each up to its first zero byte. */
export function charRows(file: DatasetFile, name: string): string[] {
  const bytes = valuesOf(file, name, Uint8Array);
  const width = file.dimensions[file.variables[name].dimensions.at(-1) ?? ''] || 1;
  checkTextCount(file, name, bytes.length / width, width);
  const decoder = new TextDecoder();
  return Array.from(
    { length: bytes.length / width },
    (_, row) => decoder.decode(bytes.subarray(row * width, (row + 1) * width)).split('\0', 1)[0],
  );
}

/** The values of a variable that the file must have, in the given type and, if stated, number. */
export function valuesOf<V extends Values>(
  file: DatasetFile,
  name: string,
  type: abstract new (length: number) => V,
  length?: number,
): V {
  const values = Object.hasOwn(file.variables, name) ? file.variables[name].values : undefined;
  if (!values) throw new InputError(`${file.path}: it has no variable "${name}". Check that it is the right file.`);
  if (!(values instanceof type) || (length !== undefined && values.length !== length)) {
    throw new InputError(
      `${file.path}: variable "${name}" has another type or size than expected. Use the file as it was written.`,
    );
  }
  return values;
}

/** The classic format's types, by name: their code in a header and their array. */
export const CLASSIC_TYPES = {
  byte: { code: 1, array: Int8Array },
  char: { code: 2, array: Uint8Array },
  short: { code: 3, array: Int16Array },
  int: { code: 4, array: Int32Array },
  float: { code: 5, array: Float32Array },
  double: { code: 6, array: Float64Array },
} as const;

/** Turns this machine's little-endian values into the file's big-endian ones, or back, in place. */
export function swapBytes(bytes: Buffer, width: number): Buffer {
  if (width === 2) return bytes.swap16();
  if (width === 4) return bytes.swap32();
  return width === 8 ? bytes.swap64() : bytes;
}
