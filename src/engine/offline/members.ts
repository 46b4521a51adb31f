// Opens the members' files, and finds the time that they are valid at.
import { InputError } from '../errors.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { openNetcdf } from '../formats/netcdf/open.ts';
import { timedRecords } from '../models/gridded/netcdf-coordinates.ts';
import type { Field } from './field.ts';

export async function withFile<Result>(path: string, use: (file: OpenDataset) => Result): Promise<Awaited<Result>> {
  const file = await openNetcdf(path);
  try {
    return await use(file);
  } finally {
    file.close();
  }
}

/** Layers along time would be updated as if they were levels. */
export function checkOneTime(file: OpenDataset, { name, layerDimensions }: Field): void {
  const time = layerDimensions.find(
    (key) => /^(valid_)?time/i.test(key) || /\ssince\s/i.test(String(file.variables[key]?.attributes.units)),
  );
  if (time === undefined) return;
  throw new InputError(
    `${file.path}: "${name}" has ${file.dimensions[time]} times. Keep one, as with "ncks -d ${time},0 IN.nc OUT.nc".`,
  );
}

/** Undefined if none of the fields has a time. */
export function validTimeMs(file: OpenDataset, fields: readonly Field[]): number | undefined {
  try {
    const present = fields.filter(({ name }) => Object.hasOwn(file.variables, name));
    return present.flatMap(({ name }) => timedRecords(file, name) ?? []).at(0)?.timeMs;
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${error.message} Or state the time with --time.`) : error;
  }
}
