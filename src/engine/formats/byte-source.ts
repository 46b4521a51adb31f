import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { InputError, messageOf } from '../errors.ts';
import { readInputFile } from './files.ts';

/** Bytes that are read piece by piece, so that a file's size does not matter. */
export interface ByteSource {
  readonly size: number;
  /** Fills `target` with the bytes from `position` on, all of which must exist. */
  copy(target: Uint8Array, position: number): void;
  close(): void;
}

/** One call to the system reads less than 2 GiB. */
const LARGEST_READ = 2 ** 30;

export function bytesInMemory(bytes: Uint8Array): ByteSource {
  return {
    size: bytes.length,
    copy: (target, position) => target.set(bytes.subarray(position, position + target.length)),
    close: () => undefined,
  };
}

/** Opens a file that the user named. */
export function openBytes(path: string): ByteSource {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, 'r');
  } catch (error) {
    // Reading it whole fails too, with the advice that fits the cause.
    readInputFile(path);
    throw new InputError(`${path}: ${messageOf(error)}`);
  }
  const status = fstatSync(descriptor);
  if (!status.isFile()) {
    closeSync(descriptor);
    return bytesInMemory(readInputFile(path));
  }
  return {
    size: status.size,
    copy(target, position) {
      if (descriptor === undefined) throw new Error(`${path} is read after it was closed`);
      for (let done = 0; done < target.length;) {
        const got = readSync(descriptor, target, done, Math.min(target.length - done, LARGEST_READ), position + done);
        if (!got) throw new InputError(`${path}: it shrank while it was read. Try again once it is complete.`);
        done += got;
      }
    },
    close() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
    },
  };
}

/** Up to `length` bytes: fewer where the source ends. */
export function bytesAt(source: ByteSource, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(Math.max(0, Math.min(length, source.size - position)));
  source.copy(bytes, position);
  return bytes;
}

/** Enough of a file's beginning to tell its format. */
export function headOf(path: string): Buffer {
  const source = openBytes(path);
  try {
    return bytesAt(source, 0, 1024);
  } finally {
    source.close();
  }
}

/** A file of any size, to be copied. */
export function* readInPieces(path: string): Generator<Uint8Array> {
  const source = openBytes(path);
  try {
    const piece = 2 ** 22;
    for (let position = 0; position < source.size; position += piece) yield bytesAt(source, position, piece);
  } finally {
    source.close();
  }
}
