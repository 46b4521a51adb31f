// The header of a classic or 64-bit offset file, as Unidata's "NetCDF file format specification" gives it.
import { InputError, messageOf } from '../../errors.ts';
import { bytesAt, type ByteSource } from '../byte-source.ts';
import { CLASSIC_TYPES, swapBytes, type Attributes } from './dataset.ts';
import { inMib, MOST_AXES, MOST_HEADER_BYTES, MOST_NAMES } from './limits.ts';

type ArrayType = (typeof CLASSIC_TYPES)[keyof typeof CLASSIC_TYPES]['array'];

export interface VariableEntry {
  readonly name: string;
  readonly dimensions: string[];
  readonly attributes: Attributes;
  readonly array: ArrayType;
  /** Where its values, or those of its first record, begin. */
  readonly offset: number;
}

export interface Header {
  readonly dimensions: Record<string, number>;
  readonly unlimited?: string;
  readonly attributes: Attributes;
  readonly entries: VariableEntry[];
}

export const LIST_TAGS = { dimensions: 10, variables: 11, attributes: 12 };

export const padding = (bytes: number): number => (4 - (bytes % 4)) % 4;

const READ_AHEAD_BYTES = 2 ** 14;

class HeaderReader {
  private readonly source: ByteSource;
  private position = 0;
  private ahead: Buffer = Buffer.alloc(0);

  constructor(source: ByteSource) {
    this.source = source;
  }

  bytes(length: number): Buffer {
    const padded = length + padding(length);
    if (this.position + padded > this.source.size) throw new Error('it ends inside its header');
    if (this.position + padded > MOST_HEADER_BYTES) throw new Error(`its header exceeds ${inMib(MOST_HEADER_BYTES)}`);
    if (padded > this.ahead.length) this.ahead = bytesAt(this.source, this.position, padded + READ_AHEAD_BYTES);
    const bytes = this.ahead.subarray(0, length);
    this.ahead = this.ahead.subarray(padded);
    this.position += padded;
    return bytes;
  }

  integer(): number {
    return this.bytes(4).readUInt32BE();
  }

  name(): string {
    return this.bytes(this.integer()).toString();
  }

  type(): ArrayType {
    const wanted = this.integer();
    const type = Object.values(CLASSIC_TYPES).find(({ code }) => code === wanted);
    if (!type) throw new Error(`it names the unknown type ${wanted}`);
    return type.array;
  }

  series<T>(what: string, most: number, item: () => T): T[] {
    const length = this.integer();
    if (length > most) throw new Error(`it lists ${length} ${what}, and the limit is ${most}`);
    return Array.from({ length }, item);
  }

  list<T>(what: keyof typeof LIST_TAGS, item: () => T): T[] {
    if (![0, LIST_TAGS[what]].includes(this.integer())) throw new Error(`its list of ${what} is damaged`);
    return this.series(what, MOST_NAMES, item);
  }

  attributes(): Attributes {
    return Object.fromEntries(this.list('attributes', () => [this.name(), this.attributeValue()]));
  }

  private attributeValue(): Attributes[string] {
    const array = this.type();
    const length = this.integer();
    const bytes = this.bytes(length * array.BYTES_PER_ELEMENT);
    // Some C programs store a text with its closing zero.
    if (array === Uint8Array) return bytes.toString().replace(/\0$/, '');
    const values = new array(length);
    const target = Buffer.from(values.buffer);
    target.set(bytes);
    swapBytes(target, array.BYTES_PER_ELEMENT);
    return length === 1 ? values[0] : Array.from(values);
  }
}

function parse(reader: HeaderReader): Header {
  const magic = reader.bytes(4).toString('latin1');
  if (magic !== 'CDF\x01' && magic !== 'CDF\x02') throw new Error('it begins like another format');
  const records = reader.integer();
  const sizes = reader.list('dimensions', () => ({ name: reader.name(), size: reader.integer() }));
  if (new Set(sizes.map(({ name }) => name)).size < sizes.length) throw new Error('two dimensions share a name');
  const attributes = reader.attributes();
  const dimension = (): string => {
    const found = sizes.at(reader.integer());
    if (!found) throw new Error('a variable has an unknown dimension');
    return found.name;
  };
  const entries = reader.list('variables', () => {
    const entry = {
      name: reader.name(),
      dimensions: reader.series('axes for a variable', MOST_AXES, dimension),
      attributes: reader.attributes(),
      array: reader.type(),
    };
    // The stored size overflows at 4 GiB; the shape gives it in any case.
    reader.integer();
    return { ...entry, offset: (magic === 'CDF\x02' ? reader.integer() * 2 ** 32 : 0) + reader.integer() };
  });
  return {
    dimensions: Object.fromEntries(sizes.map(({ name, size }) => [name, size || records])),
    unlimited: sizes.find(({ size }) => size === 0)?.name,
    attributes,
    entries,
  };
}

export function readHeader(path: string, source: ByteSource): Header {
  if (bytesAt(source, 0, 4).toString('latin1') === 'CDF\x05') {
    throw new InputError(`${path}: NetCDF's CDF-5 form is not supported. Convert it with "nccopy -k nc4".`);
  }
  try {
    return parse(new HeaderReader(source));
  } catch (error) {
    throw new InputError(
      `${path}: not a whole classic NetCDF file (${messageOf(error)}). Check the path and the copy.`,
    );
  }
}
