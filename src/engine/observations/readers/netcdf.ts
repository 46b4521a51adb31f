// Reports in NetCDF, classic or NetCDF-4. The variables inside say which layout it is.
import { writeFileSync } from 'node:fs';
import type { OpenDataset } from '../../formats/netcdf/dataset.ts';
import { isNetcdf, openNetcdf } from '../../formats/netcdf/open.ts';
import { withScratchFile } from '../../formats/scratch-file.ts';
import { isIoda, readIoda } from './ioda.ts';
import { UnknownFormatError } from './faults.ts';
import type { Reader, ReaderInput, ReaderOutput } from './reader.ts';
import { isSurfaceNetcdf, readSurfaceNetcdf } from './surface-netcdf.ts';

function readLayout(file: OpenDataset, input: ReaderInput, output: ReaderOutput): string {
  if (isIoda(file)) return readIoda(file, input, output);
  if (isSurfaceNetcdf(file)) return readSurfaceNetcdf(file, input, output);
  throw new UnknownFormatError(
    `${input.path}: this NetCDF file is neither IODA nor a list of surface reports. Check that it is the right one.`,
  );
}

export const netcdfReader: Reader = {
  recognises: ({ bytes }) => isNetcdf(bytes),
  read: (input, output) =>
    withScratchFile(async (copy) => {
      writeFileSync(copy, input.bytes);
      const file = await openNetcdf(copy, input.path);
      try {
        return readLayout(file, input, output);
      } finally {
        file.close();
      }
    }),
};
