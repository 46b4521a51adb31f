import { expect, it } from 'vitest';
import { fuzz, SAMPLES } from '../support/fuzz.ts';
import { readCapped } from '../support/read-capped.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();

it.each([
  ['checkpoint.pkl', 20_000],
  ['model.gin', 20_000],
  ['classic.nc', 20_000],
  ['hdf5.nc', 200],
  ['checksummed.nc', 50],
])('ends in results or clear errors for damaged copies of %s', (name, count) => {
  const outcomes = fuzz(scratch(name), name, count, 2, 900);
  const tally = (text) => outcomes.filter((outcome) => outcome.includes(text)).length;
  process.stdout.write(`${name}: ${tally('refused:')} of ${count} refused, ${tally('did not finish')} by the clock\n`);
});

it('stops the HDF5 library when it loops, and reads on', () => {
  // The library steps through a heap of texts by each entry's size, and this makes the first entry free and empty.
  const looping = Buffer.from(SAMPLES['hdf5.nc']);
  const firstEntry = looping.indexOf('GCOL') + 16;
  looping.fill(0, firstEntry, firstEntry + 16);
  expect(readCapped(scratch('loop'), { 'a.nc': looping, 'b.nc': SAMPLES['hdf5.nc'] }, 30)).toEqual({
    'a.nc': expect.stringContaining('did not finish'),
    'b.nc': 'read 11',
  });
});
