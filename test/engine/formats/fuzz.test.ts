import { it } from 'vitest';
import { fuzz } from '../../support/fuzz.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();

// Each failure of HDF5 costs a new thread. test/validation/fuzz.check.ts tries many more.
it.each([
  ['checkpoint.pkl', 1000],
  ['model.gin', 1000],
  ['classic.nc', 1000],
  ['hdf5.nc', 20],
])('ends in results or clear errors for damaged copies of %s', (name, count) => {
  fuzz(scratch(name), name, count, 1);
});
