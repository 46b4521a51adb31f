// Small valid files of each format, and seeded damage to them.
import { readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import h5wasm from 'h5wasm/node';
import { expect } from 'vitest';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { encodeNetcdf } from '../../src/engine/formats/netcdf/write.ts';
import { NumpyArray } from '../../src/engine/formats/pickle.ts';
import { pickled, pickleFile } from './neuralgcm-pickle.ts';
import { readCapped } from './read-capped.ts';

await h5wasm.ready;

/** The bytes of a file that `fill` writes. In the earliest form no checksum hides damage from the library. */
export function hdf5File(fill, libver = 'earliest') {
  const path = join(tmpdir(), `windlass-${crypto.randomUUID()}.h5`);
  const file = new h5wasm.File(path, 'w', { libver: [libver, 'latest'] });
  fill(file);
  file.close();
  const bytes = readFileSync(path);
  rmSync(path);
  return bytes;
}

function fillSample(file) {
  file.create_attribute('title', 'sample');
  file.create_dataset({ name: 'x', data: Float64Array.of(1, 2, 3) }).make_scale('x');
  const data = Float32Array.of(1, 2, 3, 4, 5, 6);
  const wind = file.create_dataset({ name: 'wind', data, shape: [2, 3], chunks: [1, 3], compression: 'gzip' });
  wind.attach_scale(1, '/x');
  wind.create_attribute('scale_factor', 0.5);
  file.create_group('MetaData').create_dataset({ name: 'name', data: ['KBOS', 'Ørland'] });
}

const coordinate = (...values) => ({ data: values });
const variable = (dimensions, values) => ({ dimensions, attributes: { units: 'm', range: [0, 9] }, values });

export const SAMPLES = {
  'checkpoint.pkl': pickleFile(
    pickled({
      model_config_str: 'A.n = 1',
      params: { layer: { w: new NumpyArray([2, 2], Float32Array.of(1, 2, 3, 4)), b: 0.5 } },
      aux_ds_dict: {
        coords: { longitude: coordinate(0, 180), latitude: coordinate(0.5), level: coordinate(500, 850) },
        data_vars: { land: { dims: ['longitude', 'latitude'], data: [[0], [1]] } },
      },
    }),
  ),
  'model.gin': Buffer.from(`import a.module\nN = (1e-3, [2, -3.5], 'it\\'s')  # a comment\nA.x = None\nA.b = @s/B()
s/B.table = \\\n  {'n': %N, "inner": {'on': True, 'c': @C}}\n`),
  'classic.nc': Buffer.concat([
    ...encodeNetcdf({
      dimensions: { time: 2, x: 3 },
      unlimited: 'time',
      attributes: { title: 'sample' },
      variables: {
        name: variable(['x'], new Uint8Array(3).fill(65)),
        time: variable(['time'], Float64Array.of(0, 6)),
        wind: variable(['time', 'x'], new Int16Array(6)),
      },
    }),
  ]),
  'hdf5.nc': hdf5File(fillSample),
  'checksummed.nc': hdf5File(fillSample, 'v110'),
};

/** One to four changes: a bit, a byte, a telling word, a piece repeated elsewhere, or the end cut off. */
function damaged(sample, below) {
  let bytes = Buffer.from(sample);
  // Most of a small HDF5 file is zeros that nothing reads.
  const used = [...sample.keys()].filter((at) => sample.subarray(Math.max(0, at - 3), at + 1).some(Boolean));
  for (let changes = 1 + below(4); changes > 0; changes--) {
    const [at, from] = [used[below(used.length)], below(sample.length)];
    const kind = below(20);
    if (kind < 6) bytes[at] ^= 1 << below(8);
    else if (kind < 12) bytes[at] = below(256);
    else if (kind < 16) bytes.subarray(at, at + 4).fill([0, 0x7f, 0x80, 0xff][below(4)]);
    else if (kind < 19) sample.subarray(from, from + 1 + below(16)).copy(bytes.subarray(at));
    else bytes = bytes.subarray(0, at);
  }
  return bytes;
}

/** Reads damaged copies of a sample, and the sample itself after every tenth. Gives the copies' outcomes. */
export function fuzz(folder, name, count, seed, seconds) {
  const random = new RandomStream({ seed, purpose: 'fuzz' });
  const below = (limit) => Math.floor(random.uniform() * limit);
  const files = { [`-whole-${name}`]: SAMPLES[name] };
  for (let n = 0; n < count; n++) {
    const number = String(n).padStart(6, '0');
    files[`${number}-damaged-${name}`] = damaged(SAMPLES[name], below);
    if (n % 10 === 9) files[`${number}-whole-${name}`] = SAMPLES[name];
  }
  const outcomes = Object.entries(readCapped(folder, files, seconds));
  const of = (kind) => outcomes.filter(([file]) => file.includes(kind)).map(([, outcome]) => outcome);
  expect(outcomes.filter(([, outcome]) => outcome.startsWith('unclear'))).toEqual([]);
  expect([...new Set(of('whole'))]).toEqual([expect.stringMatching(/^read [1-9]/)]);
  // Damage that is always or never noticed would show little.
  expect(new Set(of('damaged').map((outcome) => outcome.split(' ')[0]))).toEqual(new Set(['read', 'refused:']));
  return of('damaged');
}
