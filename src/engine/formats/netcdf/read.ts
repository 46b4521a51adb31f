import { InputError } from '../../errors.ts';
import { bytesInMemory, openBytes, type ByteSource } from '../byte-source.ts';
import { readInputFile } from '../files.ts';
import { charRows, lazyVariable, slabRanges, swapBytes } from './dataset.ts';
import type { DatasetFile, OpenDataset, Variable } from './dataset.ts';
import { padding, readHeader, type Header, type VariableEntry } from './header.ts';
import { MOST_READ_BYTES, tooLarge } from './limits.ts';

/** A variable with the bytes from one index to the next along each of its dimensions. */
export type Placed = VariableEntry & { readonly strides: number[] };

export function placeVariables(
  path: string,
  { dimensions, unlimited, entries }: Header,
  fileBytes: number,
): Map<string, Placed> {
  const bytesFrom = (entry: VariableEntry, axis: number): number =>
    entry.dimensions.slice(axis).reduce((bytes, name) => bytes * dimensions[name], entry.array.BYTES_PER_ELEMENT);
  const recorded = entries.filter((entry) => unlimited !== undefined && entry.dimensions[0] === unlimited);
  // A lone record variable is stored without padding between its records.
  const recordBytes = recorded
    .map((entry) => bytesFrom(entry, 1))
    .reduce((sum, bytes) => sum + bytes + (recorded.length > 1 ? padding(bytes) : 0), 0);
  let bytesLeft = fileBytes;
  return new Map(
    entries.map((entry) => {
      const strides = entry.dimensions.map((name, axis) =>
        name === unlimited ? recordBytes : bytesFrom(entry, axis + 1),
      );
      const last = strides.reduce((at, stride, axis) => at + (dimensions[entry.dimensions[axis]] - 1) * stride, 0);
      if (bytesFrom(entry, 0) > 0 && entry.offset + last + entry.array.BYTES_PER_ELEMENT > fileBytes) {
        throw new InputError(`${path}: the file ends inside variable "${entry.name}". Copy or download it again.`);
      }
      // Variables that overlap would let a small file stand for any amount of data.
      if ((bytesLeft -= bytesFrom(entry, 0) || 0) < 0) {
        throw new InputError(`${path}: variable "${entry.name}" overlaps other data. Copy or download the file again.`);
      }
      return [entry.name, { ...entry, strides }];
    }),
  );
}

function readSlab(source: ByteSource, { array, offset, strides }: Placed, ranges: ReturnType<typeof slabRanges>) {
  const values = new array(ranges.reduce((length, { count }) => length * count, 1));
  const target = Buffer.from(values.buffer);
  // The innermost dimensions that lie side by side in the file are read as one run.
  let [outer, runBytes] = [ranges.length, array.BYTES_PER_ELEMENT];
  while (outer > 0 && strides[outer - 1] === runBytes) runBytes *= ranges[--outer].count;
  const first = ranges.reduce((at, { start }, axis) => at + start * strides[axis], offset);
  for (let run = 0; run * runBytes < target.length; run++) {
    let position = first;
    for (let axis = outer - 1, rest = run; axis >= 0; rest = Math.floor(rest / ranges[axis--].count)) {
      position += (rest % ranges[axis].count) * strides[axis];
    }
    source.copy(target.subarray(run * runBytes, (run + 1) * runBytes), position);
  }
  swapBytes(target, array.BYTES_PER_ELEMENT);
  return values;
}

/** A classic or 64-bit offset file. Each variable is decoded when first used. */
export function openClassic(path: string, source: ByteSource): OpenDataset {
  const header = readHeader(path, source);
  const placed = placeVariables(path, header, source.size);
  const variableOf = (entry: VariableEntry): Variable => lazyVariable(entry, () => file.slab(entry.name, {}));
  const file: OpenDataset = {
    path,
    unlimited: header.unlimited,
    dimensions: header.dimensions,
    attributes: header.attributes,
    variables: Object.fromEntries(header.entries.map((entry) => [entry.name, variableOf(entry)])),
    slab(name, held) {
      const entry = placed.get(name);
      if (!entry) throw new InputError(`${path}: it has no variable "${name}". Check that it is the right file.`);
      const ranges = slabRanges(file, name, held);
      const bytes = ranges.reduce((all, { count }) => all * count, entry.array.BYTES_PER_ELEMENT);
      if (bytes > MOST_READ_BYTES) throw new InputError(`${path}: ${tooLarge(name, bytes, MOST_READ_BYTES)}.`);
      return readSlab(source, entry, ranges);
    },
    strings: (name) => charRows(file, name),
    close: () => source.close(),
  };
  return file;
}

/** Opens a classic file for the length of some work. The file may be larger than can be read at once. */
export function withClassic<Result>(path: string, work: (file: OpenDataset) => Result): Result {
  const source = openBytes(path);
  try {
    return work(openClassic(path, source));
  } finally {
    source.close();
  }
}

/** Reads a classic or 64-bit offset NetCDF file that fits in memory. */
export function readNetcdf(path: string, bytes: Buffer = readInputFile(path)): DatasetFile {
  const { unlimited, dimensions, attributes, variables } = openClassic(path, bytesInMemory(bytes));
  return { path, unlimited, dimensions, attributes, variables };
}
