// Files that ask for more than docs/limits.md allows, read in a process that could not give it.
import { mkdirSync, truncateSync, writeFileSync } from 'node:fs';
import { constants, deflateRawSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { openNetcdf } from '../../../src/engine/formats/netcdf/open.ts';
import { NumpyArray } from '../../../src/engine/formats/pickle.ts';
import { hdf5File, SAMPLES } from '../../support/fuzz.ts';
import { op, pickled, pickleFile } from '../../support/neuralgcm-pickle.ts';
import { readCapped } from '../../support/read-capped.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const times = (count, item) => Array.from({ length: count }, (_, n) => item(n));

/** Each case is a file's content and a part of its refusal. A sound file is read after them all. */
function expectRefusals(sample, cases) {
  const named = (part) => Object.entries(cases).map(([name, entry]) => [`${name}-${sample}`, part(entry)]);
  const files = Object.fromEntries(named(([content]) => content));
  expect(readCapped(scratch(sample), { ...files, [`~${sample}`]: SAMPLES[sample] }, 30)).toMatchObject({
    ...Object.fromEntries(named(([, reason]) => expect.stringMatching(new RegExp(`^refused: .*${reason}`)))),
    [`~${sample}`]: expect.stringMatching(/^read [1-9]/),
  });
}

it('refuses pickles past the limits', () => {
  const [memoize, get, pair] = [0x94, 0x68, 0x86];
  const array = pickled(new NumpyArray([50_000], new Float32Array(50_000)));
  expectRefusals('checkpoint.pkl', {
    length: [pickleFile(op(0x8e), Buffer.alloc(8, 0x7f)), 'cut short'],
    shape: [pickleFile(pickled(new NumpyArray([2 ** 30, 2 ** 30], new Float32Array(1)))), 'malformed'],
    marks: [pickleFile(Buffer.alloc(1e6, 0x28)), 'nested too deeply'],
    tuples: [pickleFile(op(0x4e), Buffer.alloc(1e5, 0x85)), 'nested too deeply'],
    cycle: [pickleFile(op(0x5d, memoize, get, 0, 0x61)), 'contains itself'],
    doubling: [pickleFile(op(0x4e), ...times(60, (n) => op(memoize, get, n, pair))), 'repeats its parts'],
    arrays: [pickleFile(op(0x28), array, op(memoize), ...times(1e4, () => op(get, 0)), op(0x74)), 'repeats its parts'],
    dictionaries: [pickleFile(Buffer.alloc(4e6, 0x7d)), 'too many objects'],
    memo: [pickleFile(op(0x4e), Buffer.alloc(4e6, memoize)), 'too many objects'],
    list: [pickleFile(op(0x28), Buffer.alloc(6e5, 0x88), op(0x74)), 'list in it is too long'],
    key: [pickleFile(pickled({ ['k'.repeat(20_000)]: 1 })), 'key in it is too long'],
  });
});

it('refuses gin past the limits', () => {
  const doubling = (first) => `M0 = ${first}\n${times(25, (n) => `M${n + 1} = [%M${n}, %M${n}]\n`).join('')}A.x = %M25`;
  const long = `'${'x'.repeat(500_000)}'`;
  expectRefusals('model.gin', {
    length: ['\n'.repeat(2e7), 'exceeds 1000000 characters'],
    nesting: [`A.x = ${'['.repeat(500_000)}`, 'fewer nested brackets'],
    unclosed: [`${'#\n'.repeat(200_000)}A.x = ${long.slice(0, -1)}`, 'a value on line 200001'],
    cycle: ['P = [%Q]\nQ = %P\nA.x = %P', 'refers to itself'],
    tables: [doubling('{}'), 'far too much'],
    texts: [doubling(long), 'far too much'],
    keys: [doubling(`{${long}: 1}`), 'far too much'],
  });
});

/** A classic header with one variable of floats for each list of axes, all stored from byte 4096 on. */
function classic(records, sizes, variables, attributes = [0, 0]) {
  const name = (n) => [4, 0x61616161 + n];
  const words = [
    ...[0x43444601, records, 10, sizes.length, ...sizes.flatMap((size, n) => [...name(n), size]), ...attributes],
    ...[11, variables.length, ...variables.flatMap((axes, n) => [...name(n), axes.length, ...axes, 0, 0, 5, 0, 4096])],
  ];
  const header = Buffer.from(Uint32Array.from(words).buffer).swap32();
  return Buffer.concat([header, Buffer.alloc(2 ** 16)]);
}

it('refuses classic NetCDF past the limits', () => {
  expectRefusals('classic.nc', {
    size: [classic(0, [2 ** 32 - 1], [[0, 0, 0]]), 'ends inside variable'],
    records: [classic(2 ** 32 - 2, [0], [[0]]), 'ends inside variable'],
    axes: [classic(0, [1], [times(33, () => 0)]), 'limit is 32'],
    attributes: [classic(0, [1], [], [12, 2 ** 31]), 'limit is 10000'],
    shared: [
      classic(
        0,
        [10_000],
        times(20, () => [0]),
      ),
      'overlaps',
    ],
    folded: [classic(20, [0], [[0, 0, 0]]), '(overlaps|ends inside)'],
  });
});

it('refuses a header or a variable that is there in full, but too large', () => {
  const files = {
    'header.nc': classic(0, [1], [], [12, 1, 4, 0x61616161, 1, 2 ** 30]),
    'one.nc': classic(0, [2 ** 29], [[0]]),
  };
  mkdirSync(scratch('sparse'));
  for (const [name, header] of Object.entries(files)) {
    writeFileSync(scratch('sparse', name), header);
    truncateSync(scratch('sparse', name), 2 ** 31 + 4096);
  }
  expect(readCapped(scratch('sparse'), {}, 30)).toEqual({
    'header.nc': expect.stringContaining('its header exceeds 16 MiB'),
    'one.nc': expect.stringContaining('takes 2048 MiB to read, and the limit is 1024 MiB'),
  });
});

/** A chunk that declares 2 MB, and whose data inflates to 1.5 GiB. */
function inflating() {
  const data = new Int8Array(2e6).fill(7);
  const stored = { name: 'v', data, chunks: [data.length], compression: 'gzip', compression_opts: 0 };
  const bytes = hdf5File((file) => file.create_dataset(stored));
  const zeros = deflateRawSync(Buffer.alloc(2 ** 20), { finishFlush: constants.Z_FULL_FLUSH });
  Buffer.concat(times(1536, () => zeros)).copy(bytes, bytes.indexOf(Buffer.alloc(64, 7)) - 5);
  return bytes;
}

const unwritten = (shape, chunks) =>
  hdf5File((file) => {
    const empty = { name: 'v', data: new Float32Array(), shape: [0, 0], maxshape: [null, null], chunks };
    file.create_dataset(empty).resize(shape);
  });

it('refuses NetCDF-4 past the limits', () => {
  expectRefusals('hdf5.nc', {
    size: [unwritten([1e5, 1e5], [100, 100]), 'takes 38147 MiB to read'],
    chunk: [unwritten([1, 1], [2e4, 2e4]), 'takes 1526 MiB to read'],
    inflating: [inflating(), 'cannot be read'],
    cycle: [hdf5File((file) => file.create_group('g').create_hard_link('/g', 'again')), 'more than 16 deep'],
    expansion: [
      hdf5File((file) => {
        const groups = times(6, (n) => file.create_group(`g${n}`));
        times(5, (n) => times(30, (k) => groups[n].create_hard_link(`/g${n + 1}`, `link${k}`)));
      }),
      'more than 10000 variables',
    ],
    attributes: [
      hdf5File((file) => file.create_attribute('a', new Int8Array(2 ** 24 + 1)), 'v110'),
      'attributes take more than 16 MiB',
    ],
  });
});

it('goes on with an open NetCDF-4 file after another has failed', async () => {
  writeFileSync(scratch('sound.nc'), SAMPLES['hdf5.nc']);
  writeFileSync(scratch('cut.nc'), SAMPLES['hdf5.nc'].subarray(0, 3000));
  const file = await openNetcdf(scratch('sound.nc'));
  await expect(openNetcdf(scratch('cut.nc'))).rejects.toThrow(/cut.nc: this NetCDF-4 file cannot be read/);
  expect(file.slab('wind', { x: 2 })).toEqual(Float32Array.of(3, 6));
  file.close();
});

it('opens no other file that a NetCDF-4 file names', async () => {
  writeFileSync(scratch('other.nc'), SAMPLES['hdf5.nc']);
  const linking = hdf5File((file) => file.create_external_link(scratch('other.nc'), '/x', 'x'));
  writeFileSync(scratch('linking.nc'), linking);
  await expect(openNetcdf(scratch('linking.nc'))).rejects.toThrow(/linking.nc: it refers to other files/);
});
