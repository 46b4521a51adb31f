// Work on plain data: objects and lists of numbers, text and typed arrays, as they cross threads.
import { createHash, type Hash } from 'node:crypto';

type Tree = Record<string, unknown>;

const isTree = (data: unknown): data is Tree => typeof data === 'object' && data !== null && !ArrayBuffer.isView(data);
const isFloats = (data: unknown): data is Float32Array | Float64Array =>
  data instanceof Float32Array || data instanceof Float64Array;

function mapTree(tree: Tree, change: (value: unknown, key: string) => unknown): unknown {
  const entries = Object.entries(tree).map(([key, value]) => [key, change(value, key)]);
  return Array.isArray(tree) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
}

/** The same data, with each array moved to the one that `home` has at the same path, if it has one. */
export function movedInto<Data>(home: unknown, data: Data): Data {
  if (isFloats(home) && isFloats(data)) {
    home.set(data);
    return home as Data;
  }
  if (!isTree(home) || !isTree(data)) return data;
  return mapTree(data, (value, key) => movedInto(home[key], value)) as Data;
}

/** The mean of two of one shape, number by number. */
export function midpoint<Data>(a: Data, b: Data): Data {
  if (typeof a === 'number' && typeof b === 'number') return ((a + b) / 2) as Data;
  if (isFloats(a) && isFloats(b)) return a.map((value, i) => (value + b[i]) / 2) as Data;
  return isTree(a) && isTree(b) ? (mapTree(a, (value, key) => midpoint(value, b[key])) as Data) : a;
}

function feed(hash: Hash, data: unknown): void {
  if (ArrayBuffer.isView(data)) {
    hash.update(`${data.constructor.name} ${data.byteLength}:`);
    hash.update(new Uint8Array(data.buffer, data.byteOffset, data.byteLength));
  } else if (isTree(data)) {
    for (const key of Object.keys(data).sort()) {
      if (data[key] !== undefined) feed(hash.update(`{${JSON.stringify(key)}`), data[key]);
    }
    hash.update('}');
  } else hash.update(`${JSON.stringify(data)},`);
}

/** SHA-256 in hexadecimal. Equal data give equal hashes, whatever the order of their keys. */
export function hashOf(data: unknown): string {
  const hash = createHash('sha256');
  feed(hash, data);
  return hash.digest('hex');
}
