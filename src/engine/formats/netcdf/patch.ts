// Replaces the values of variables in an existing file, and leaves the rest of it as it is.
import { closeSync, openSync, writeSync } from 'node:fs';
import { headOf, openBytes } from '../byte-source.ts';
import { swapBytes, type Patcher } from './dataset.ts';
import { patchHdf5 } from './hdf5.ts';
import { readHeader } from './header.ts';
import { isHdf5 } from './open.ts';
import { placeVariables, type Placed } from './read.ts';

function layoutOf(path: string) {
  const source = openBytes(path);
  try {
    const header = readHeader(path, source);
    return { header, placed: placeVariables(path, header, source.size) };
  } finally {
    source.close();
  }
}

function patchClassic(path: string): Patcher {
  const { header, placed } = layoutOf(path);
  const entryOf = (name: string): Placed => {
    const entry = placed.get(name);
    if (!entry) throw new RangeError(`${path} has no variable "${name}"`);
    return entry;
  };
  const descriptor = openSync(path, 'r+');
  return {
    integerType(name) {
      const { array } = entryOf(name);
      const isFloat = array === Float32Array || array === Float64Array;
      return isFloat ? undefined : { bits: 8 * array.BYTES_PER_ELEMENT, signed: true };
    },
    write(name, values) {
      const { array, dimensions, offset, strides } = entryOf(name);
      const bytes = swapBytes(Buffer.from(new array(values).buffer), array.BYTES_PER_ELEMENT);
      // Records of other variables lie between those of this one.
      const runs = dimensions[0] === header.unlimited ? header.dimensions[dimensions[0]] : 1;
      const runBytes = bytes.length / runs;
      for (let run = 0; run < runs; run++) {
        for (let done = 0; done < runBytes;) {
          done += writeSync(
            descriptor,
            bytes,
            run * runBytes + done,
            runBytes - done,
            offset + run * strides[0] + done,
          );
        }
      }
    },
    close: () => closeSync(descriptor),
  };
}

/** Opens a classic or NetCDF-4 file to be changed in place. Close it after use. */
export async function patchNetcdf(path: string): Promise<Patcher> {
  return isHdf5(headOf(path)) ? patchHdf5(path) : patchClassic(path);
}
