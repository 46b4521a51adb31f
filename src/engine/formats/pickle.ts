// Reads Python pickles (protocols 2 to 5) as data. A pickle is a program for a stack machine: this one builds plain
// values and NumPy arrays, and refuses every other global that a file names.
import { InputError } from '../errors.ts';
import { mostArrayBytes, NumpyArray, NumpyReader, PickleFault, type PickleValue } from './pickle-numpy.ts';

export { NumpyArray, type PickleValue };

/** A checkpoint of 30 million parameters takes some ten thousand operations, since an array's data is one. */
const MOST_OPERATIONS = 5_000_000;
/** Containers, texts and arrays, which take far more memory than the byte that makes one. */
const MOST_OBJECTS = 500_000;
const MOST_DEPTH = 100;
const MOST_KEY_LETTERS = 1000;
const MOST_TEXT_BYTES = 2 ** 26;
const PROTO = 0x80;
const STOP = 0x2e;

class Unpickler {
  private at = 0;
  private stack: PickleValue[] = [];
  private readonly marked: PickleValue[][] = [];
  private readonly memo = new Map<number, PickleValue>();
  private readonly numpy: NumpyReader;

  constructor(private readonly bytes: Buffer) {
    this.numpy = new NumpyReader(bytes.length);
  }

  run(): PickleValue {
    if (this.bytes[0] !== PROTO) throw new PickleFault('it is not a Python pickle');
    for (let [count, objects] = [0, 0]; count < MOST_OPERATIONS && objects < MOST_OBJECTS; count++) {
      const opcode = this.unsigned(1);
      if (opcode === STOP) return this.pop();
      const top = this.stack.at(-1);
      const value = this.execute(opcode);
      if (value === undefined) continue;
      // What was on the stack already comes back as itself, and is no new object.
      if (value !== top && (typeof value === 'object' || typeof value === 'string')) objects++;
      this.stack.push(value);
    }
    throw new PickleFault('it holds too many objects');
  }

  /** Returns what the operation pushes, if anything. */
  // prettier-ignore
  private execute(opcode: number): PickleValue | undefined {
    switch (opcode) {
      case PROTO: return void this.take(1);
      case 0x95: return void this.take(8); // FRAME
      case 0x94: return this.remember(this.memo.size); // MEMOIZE
      case 0x71: return this.remember(this.unsigned(1)); // BINPUT
      case 0x72: return this.remember(this.unsigned(4)); // LONG_BINPUT
      case 0x68: return this.recall(this.unsigned(1)); // BINGET
      case 0x6a: return this.recall(this.unsigned(4)); // LONG_BINGET
      case 0x4e: return null; // NONE
      case 0x88: return true; // NEWTRUE
      case 0x89: return false; // NEWFALSE
      case 0x4b: return this.unsigned(1); // BININT1
      case 0x4d: return this.unsigned(2); // BININT2
      case 0x4a: return this.take(4).readInt32LE(); // BININT
      case 0x8a: return this.take(this.unsigned(1)).reduceRight(appendByte, undefined) ?? 0; // LONG1
      case 0x47: return this.take(8).readDoubleBE(); // BINFLOAT
      case 0x8c: return this.text(this.unsigned(1)); // SHORT_BINUNICODE
      case 0x58: return this.text(this.unsigned(4)); // BINUNICODE
      case 0x43: return this.take(this.unsigned(1)); // SHORT_BINBYTES
      case 0x42: return this.take(this.unsigned(4)); // BINBYTES
      case 0x8e: case 0x96: return this.take(Number(this.take(8).readBigUInt64LE())); // BINBYTES8, BYTEARRAY8
      case 0x28: return this.mark(); // MARK
      case 0x29: case 0x5d: return []; // EMPTY_TUPLE, EMPTY_LIST
      case 0x74: return this.popToMark(); // TUPLE
      case 0x85: case 0x86: case 0x87: return this.popMany(opcode - 0x84); // TUPLE1, TUPLE2, TUPLE3
      case 0x61: return this.append(this.popMany(1)); // APPEND
      case 0x65: return this.append(this.popToMark()); // APPENDS
      case 0x7d: return new Map(); // EMPTY_DICT
      case 0x73: return this.setItems(this.popMany(2)); // SETITEM
      case 0x75: return this.setItems(this.popToMark()); // SETITEMS
      case 0x63: return this.numpy.global(this.line(), this.line()); // GLOBAL
      case 0x93: return this.numpy.global(...this.popPair()); // STACK_GLOBAL
      case 0x52: return this.numpy.call(...this.popPair()); // REDUCE
      case 0x62: return this.numpy.build(...this.popPair()); // BUILD
      default: throw new PickleFault(`byte ${this.at - 1} is the unsupported operation 0x${opcode.toString(16)}`);
    }
  }

  private take(count: number): Buffer {
    if (count > this.bytes.length - this.at) throw new PickleFault('it is cut short');
    return this.bytes.subarray(this.at, (this.at += count));
  }

  private unsigned(width: number): number {
    return this.take(width).readUIntLE(0, width);
  }

  private text(length: number): string {
    const bytes = this.take(length);
    if (length > MOST_TEXT_BYTES) throw new PickleFault('a text in it is too long');
    return bytes.toString();
  }

  private line(): string {
    const end = this.bytes.indexOf('\n', this.at);
    return this.text(end < 0 ? Infinity : end + 1 - this.at).trimEnd();
  }

  private popMany(count: number): PickleValue[] {
    if (this.stack.length < count) throw new PickleFault(`it is damaged near byte ${this.at}`);
    return this.stack.splice(-count);
  }

  private pop(): PickleValue {
    return this.popMany(1)[0];
  }

  private popPair(): [PickleValue, PickleValue] {
    return this.popMany(2) as [PickleValue, PickleValue];
  }

  private mark(): undefined {
    if (this.marked.push(this.stack) > MOST_DEPTH) throw new PickleFault('it is nested too deeply');
    this.stack = [];
  }

  private popToMark(): PickleValue[] {
    const items = this.stack;
    const outer = this.marked.pop();
    if (!outer) throw new PickleFault(`it is damaged near byte ${this.at}`);
    if (items.length > MOST_OBJECTS) throw new PickleFault('a list in it is too long');
    this.stack = outer;
    return items;
  }

  private remember(key: number): PickleValue {
    const value = this.pop();
    if (this.memo.set(key, value).size > MOST_OBJECTS) throw new PickleFault('it holds too many objects');
    return value;
  }

  private recall(key: number): PickleValue {
    const value = this.memo.get(key);
    if (value === undefined) throw new PickleFault(`it is damaged near byte ${this.at}`);
    return value;
  }

  private append(items: PickleValue[]): PickleValue {
    const list = this.pop();
    if (!Array.isArray(list)) throw new PickleFault(`it is damaged near byte ${this.at}`);
    if (list.length + items.length > MOST_OBJECTS) throw new PickleFault('a list in it is too long');
    for (const item of items) list.push(item);
    return list;
  }

  private setItems(items: PickleValue[]): PickleValue {
    const dictionary = this.pop();
    if (!(dictionary instanceof Map) || items.length % 2) throw new PickleFault(`it is damaged near byte ${this.at}`);
    for (let n = 0; n < items.length; n += 2) {
      const key = items[n];
      // Long texts are hashed by their length alone, so many of them would make each entry slow.
      if (typeof key === 'string' && key.length > MOST_KEY_LETTERS) throw new PickleFault('a key in it is too long');
      dictionary.set(key, items[n + 1]);
    }
    return dictionary;
  }
}

/** One more byte of a two's complement number, from the most significant down. */
function appendByte(value: number | undefined, byte: number): number {
  return value === undefined ? (byte << 24) >> 24 : value * 256 + byte;
}

/** A pickle can put a container inside itself, or many times inside others. Its readers may take it as a tree. */
function checkAsTree(root: PickleValue, fileBytes: number): PickleValue {
  let [valuesLeft, bytesLeft] = [MOST_OPERATIONS, mostArrayBytes(fileBytes)];
  const visit = (value: PickleValue, depth: number): void => {
    if (depth > MOST_DEPTH) throw new PickleFault('it is nested too deeply, or contains itself');
    if (value instanceof NumpyArray) bytesLeft -= value.values.byteLength;
    if (--valuesLeft < 0 || bytesLeft < 0) throw new PickleFault('it repeats its parts until it far exceeds the file');
    if (Array.isArray(value)) for (const item of value) visit(item, depth + 1);
    else if (value instanceof Map) for (const entry of value) for (const item of entry) visit(item, depth + 1);
  };
  visit(root, 0);
  return root;
}

/** Dictionaries become maps, and lists and tuples arrays. `name` is the file's, for messages. */
export function readPickle(bytes: Uint8Array, name: string): PickleValue {
  try {
    const machine = new Unpickler(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
    return checkAsTree(machine.run(), bytes.length);
  } catch (error) {
    if (!(error instanceof PickleFault)) throw error;
    throw new InputError(`${name}: ${error.message}. Check that it is the right file, and whole.`);
  }
}
