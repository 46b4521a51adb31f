// NetCDF-4 files, read and changed through the HDF5 library's thread.
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../errors.ts';
import { charRows, checkTextCount, lazyVariable, slabRanges, type OpenDataset, type Patcher } from './dataset.ts';
import type { StoredVariable } from './hdf5-contents.ts';
import { callHdf5 } from './hdf5-thread.ts';
import { mostUnpackedBytes, tooLarge } from './limits.ts';

const product = (sizes: readonly number[]): number => sizes.reduce((all, size) => all * size, 1);

/** The library hands over each text, and each character, as an object of about this size. */
const TEXT_BYTES = 8;

let openings = 0;

class Hdf5File {
  readonly contents;
  private readonly opening;
  private readonly load;
  private isOpen = true;

  constructor(path: string, label: string) {
    this.opening = { id: ++openings, path: resolve(path) };
    this.load = { label, fileBytes: statSync(path).size };
    this.contents = callHdf5('contents', this.opening, this.load);
  }

  variable(name: string): StoredVariable {
    const variable = this.contents.variables.get(name);
    if (variable) return variable;
    throw new InputError(`${this.load.label}: it has no variable "${name}". Check that it is the right file.`);
  }

  read<Job extends 'numbers' | 'characters' | 'texts'>(job: Job, name: string, ranges: [number, number][]) {
    if (!this.isOpen) throw new Error(`${this.load.label} is read after it was closed`);
    const load = this.loadOf(name, product(ranges.map(([start, end]) => end - start)));
    return callHdf5<Job>(job, { ...this.opening, link: this.variable(name).link, ranges } as never, load);
  }

  /** Refuses what is too large before anything is unpacked. */
  loadOf(name: string, count: number) {
    const { holds, valueBytes, chunkShape } = this.variable(name);
    const bytes = count * (valueBytes + (holds === 'numbers' ? 0 : TEXT_BYTES));
    const chunkBytes = product(chunkShape) * valueBytes;
    const [largest, most] = [Math.max(bytes, chunkBytes), mostUnpackedBytes(this.load.fileBytes)];
    if (!(largest <= most)) throw new InputError(`${this.load.label}: ${tooLarge(name, largest, most)}.`);
    // A chunk is inflated into a buffer that doubles, then unshuffled into another.
    return { ...this.load, workBytes: bytes + 5 * chunkBytes };
  }

  close(): void {
    if (this.isOpen) callHdf5('close', this.opening, this.load);
    this.isOpen = false;
  }
}

export function openHdf5(path: string, label: string): OpenDataset {
  const stored = new Hdf5File(path, label);
  const { unlimited, dimensions, attributes, variables } = stored.contents;
  const file: OpenDataset = {
    path: label,
    unlimited,
    dimensions: Object.fromEntries(dimensions),
    attributes,
    variables: Object.fromEntries(
      Array.from(variables, ([name, variable]) => [name, lazyVariable(variable, () => file.slab(name, {}))]),
    ),
    slab(name, held) {
      const { shape, holds } = stored.variable(name);
      const ranges = slabRanges(file, name, held).map(({ start, count }): [number, number] => [start, start + count]);
      if (ranges.some(([, end], axis) => !(end <= shape[axis]))) {
        throw new InputError(`${label}: variable "${name}" has fewer records than the file. Write the file again.`);
      }
      if (ranges.some(([, end]) => end === 0)) return holds === 'characters' ? new Uint8Array(0) : new Float64Array(0);
      const values = (holds === 'numbers' || holds === 'characters') && stored.read(holds, name, ranges);
      if (values) return values;
      throw new InputError(`${label}: variable "${name}" does not hold numbers. Check that it is the right file.`);
    },
    strings(name) {
      const { shape, holds } = stored.variable(name);
      if (holds !== 'texts') return charRows(file, name);
      checkTextCount(file, name, product(shape));
      const whole = shape.map((size): [number, number] => [0, size]);
      return product(shape) ? stored.read('texts', name, whole) : [];
    },
    close: () => stored.close(),
  };
  return file;
}

/** Opens a file that `openHdf5` can read, to replace values. The library keeps its chunking and compression. */
export function patchHdf5(path: string): Patcher {
  const stored = new Hdf5File(path, path);
  stored.close();
  return {
    integerType: (name) => stored.variable(name).integerType,
    // Each write opens and closes the file, so nothing is lost if the library's thread is replaced between two.
    write(name, values) {
      const { link } = stored.variable(name);
      callHdf5('write', { path: resolve(path), link, values }, stored.loadOf(name, values.length));
    },
    close: () => undefined,
  };
}
