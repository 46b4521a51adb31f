// The thread in which the HDF5 library runs. See hdf5-thread.ts.
import { resolve } from 'node:path';
import { workerData, type MessagePort } from 'node:worker_threads';
import h5wasm, { type File } from 'h5wasm/node';
import { messageOf } from '../../errors.ts';
import type { Values } from './dataset.ts';
import { contentsOf, Refusal, toValues } from './hdf5-contents.ts';

export interface Hdf5Request {
  readonly job: keyof Hdf5Jobs;
  readonly argument: { readonly path: string };
  /** The library's memory may grow by this much. */
  readonly memoryBytes: number;
}
export type Hdf5Reply = { result: unknown } | { refusal: string } | { failure: string };

/** `id` tells one opening of a file from another. */
interface Opening {
  readonly id: number;
  readonly path: string;
}
interface Place extends Opening {
  readonly link: string;
  /** From and up to, for each axis. */
  readonly ranges: [number, number][];
}

const { port, pulse } = workerData as { port: MessagePort; pulse: Int32Array };
const beat = (): void => void Atomics.add(pulse, 0, 1);
const files = new Map<number, File>();

/** A file is opened when first needed, since this thread may have taken the place of another. */
function fileOf({ id, path }: Opening): File {
  const file = files.get(id) ?? new h5wasm.File(path, 'r');
  files.set(id, file);
  return file;
}

function read(place: Place) {
  const dataset = new h5wasm.Dataset(fileOf(place).file_id, place.link);
  return place.ranges.length ? dataset.slice(place.ranges) : dataset.value;
}

const jobs = {
  contents: (opening: Opening) => contentsOf(fileOf(opening), beat),
  numbers: (place: Place) => toValues(read(place)),
  characters: (place: Place) => Uint8Array.from([read(place)].flat(), (letter) => String(letter).charCodeAt(0) || 0),
  texts: (place: Place) => [read(place)].flat().map(String),
  write({ path, link, values }: { path: string; link: string; values: Values }): void {
    const file = new h5wasm.File(path, 'a');
    const dataset = new h5wasm.Dataset(file.file_id, link);
    // 64-bit integers are converted by the array's own `map`, and a typed array cannot hold the result.
    dataset.write_slice([], /[qQ]$/.test(String(dataset.dtype)) ? Array.from(values) : values);
    file.close();
  },
  close({ id }: Opening): void {
    files.get(id)?.close();
    files.delete(id);
  },
};
export type Hdf5Jobs = typeof jobs;

// The library inflates a chunk until its data ends, whatever size it declares, and has no setting to stop it.
// A refusal to grow reaches it as a failed allocation. This thread has a WebAssembly object of its own.
interface Memory {
  grow(pages: number): number;
}
const PAGE_BYTES = 2 ** 16;
const { prototype } = Reflect.get(globalThis, 'WebAssembly').Memory as { prototype: Memory };
const { grow } = prototype;
let growthLeft = Infinity;
prototype.grow = function (pages) {
  const bytes = Math.floor(pages) * PAGE_BYTES;
  if (bytes > growthLeft) throw new RangeError('The memory limit is reached.');
  const before = grow.call(this, pages);
  growthLeft -= bytes;
  return before;
};

// External links, virtual datasets and external storage name other files, which the library would read, and even write.
// It has no setting against all three, so it can open only the file of the job in hand.
const [ENOENT, O_EXCL, O_DIRECTORY] = [44, 1 << 7, 1 << 16];
let ownPath = '';
let wantsOtherFile = false;

const ready = h5wasm.ready.then((library) => {
  // Otherwise the library prints its errors and hands back whatever its buffer held.
  library.activate_throwing_error_handler();
  const { FS } = library;
  const { open, ErrnoError } = FS as typeof FS & { ErrnoError: new (code: number) => Error };
  FS.open = (path, flags, ...rest) => {
    // It words its errors in a temporary file, which must be a new one.
    if (resolve(path) === ownPath || Number(flags) & O_EXCL) return open.call(FS, path, flags, ...rest);
    // It looks into a folder only for the plug-in of an unknown compression.
    wantsOtherFile ||= !(Number(flags) & O_DIRECTORY);
    throw new ErrnoError(ENOENT);
  };
});

async function answer(request: Hdf5Request): Promise<Hdf5Reply> {
  try {
    await ready;
    [growthLeft, ownPath] = [request.memoryBytes, resolve(request.argument.path)];
    return { result: jobs[request.job](request.argument as never) };
  } catch (error) {
    if (error instanceof Refusal) return { refusal: error.message };
    // The last line of HDF5's report gives the root cause.
    return { failure: messageOf(error).trim().replace(/^.*\n/s, '').replace('minor:', '').trim() };
  }
}

port.on('message', async (request: Hdf5Request) => {
  let reply = await answer(request);
  // A virtual dataset whose source cannot be opened gives fill values, and no error.
  if (wantsOtherFile)
    reply = { refusal: 'it refers to other files, which are not opened. Make a whole copy with "nccopy"' };
  const moved = 'result' in reply && ArrayBuffer.isView(reply.result) ? [reply.result.buffer as ArrayBuffer] : [];
  port.postMessage(reply, moved);
  beat();
  Atomics.notify(pulse, 0);
});
