// Variables of a NetCDF file of reports, as columns with NaN where a value is missing.
import { METRES_PER_FOOT } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { parseWrittenTime } from '../../formats/csv-times.ts';
import type { OpenDataset } from '../../formats/netcdf/dataset.ts';
import { Packing } from '../../formats/netcdf/packing.ts';
import { millisecondsOf } from '../../formats/netcdf/times.ts';
import type { Conversion } from '../variables/units.ts';
import { remembered } from './csv/row.ts';
import { conversionOf, scaled, unitAdvice, type Measure } from './measures.ts';

/** Writers leave the extremes of a type in missing values, and do not always declare them. */
const isExtreme = (x: number): boolean => Math.abs(x) > 1e18 || Math.abs(Math.abs(x) - 2_147_483_645) <= 3;
/** Packing lets a small file declare any size. */
const MOST_VALUES = 100_000_000;
/** About the year 9900. */
const LATEST_MS = 2.5e14;

export const sizeOf = (file: OpenDataset, name: string): number =>
  file.variables[name].dimensions.reduce((size, dimension) => size * file.dimensions[dimension], 1);

export function checkSize(file: OpenDataset, name: string, size?: number): void {
  if (sizeOf(file, name) > MOST_VALUES) {
    throw new InputError(
      `${file.path}: "${name}" has more than 100 million values, which is the limit. Split the file.`,
    );
  }
  if (size !== undefined && sizeOf(file, name) !== size) {
    throw new InputError(`${file.path}: "${name}" does not have one value for each report. Write the file again.`);
  }
}

/** The shortest decimal that is the same float32, so that 40.65 is not 40.650001525878906. */
function decimalOf(x: number): number {
  const short = Number(x.toPrecision(7));
  return Math.fround(short) === x ? short : Number(x.toPrecision(9));
}

export function numbersOf(file: OpenDataset, name: string, size?: number): Float64Array {
  checkSize(file, name, size);
  const { attributes, values } = file.variables[name];
  const packing = new Packing(attributes, values);
  const isSingle = values instanceof Float32Array;
  return Float64Array.from(values).map((stored) =>
    packing.isMissing(stored) || isExtreme(stored) ? NaN : packing.unpack(isSingle ? decimalOf(stored) : stored),
  );
}

/** Undefined for a variable of text. */
export function numbersIfAny(file: OpenDataset, name: string): Float64Array | undefined {
  checkSize(file, name);
  try {
    if (file.variables[name].values instanceof Uint8Array) return undefined;
  } catch (error) {
    if (error instanceof InputError && error.message.includes('does not hold numbers')) return undefined;
    throw error;
  }
  return numbersOf(file, name);
}

/** Texts, or numbers written as texts. */
export function textsOf(file: OpenDataset, name: string): string[] {
  const numbers = numbersIfAny(file, name);
  if (numbers) return Array.from(numbers, (number) => (Number.isNaN(number) ? '' : String(number)));
  return file.strings(name).map((text) => text.trim().replace('*** MISSING ***', ''));
}

export const unitsOf = (file: OpenDataset, name: string): string => String(file.variables[name].attributes.units ?? '');

/** `usual` is the unit of a variable that states none. */
export function conversionIn(file: OpenDataset, name: string, measure: Measure, usual = ''): Conversion {
  const units = unitsOf(file, name).replace(/^unknown$/, '') || usual;
  const conversion = conversionOf(measure, units);
  if (conversion) return conversion;
  throw new InputError(`${file.path}: "${name}" has the units "${units}". Give it ${unitAdvice(measure)}.`);
}

export function metresOf(file: OpenDataset, name: string, size: number): Float64Array {
  const scale = /^f(ee|oo)?t$/i.test(unitsOf(file, name)) ? METRES_PER_FOOT : 1;
  return numbersOf(file, name, size).map((x) => (Math.abs(x) === 9999 ? NaN : scaled(x, scale)));
}

/** From numbers with units like "seconds since 1970-01-01", or from texts. */
export function timesOf(file: OpenDataset, name: string, units = unitsOf(file, name)): Float64Array {
  const numbers = numbersIfAny(file, name);
  const parse = remembered((text) => parseWrittenTime(text, 'dmy'));
  if (!numbers) return Float64Array.from(textsOf(file, name), (text) => parse(text));
  if (!/\ssince\s/.test(units)) {
    throw new InputError(`${file.path}: "${name}" has no origin. Give it units like "seconds since 1970-01-01".`);
  }
  // Two known values give the origin and the unit, so that a missing time costs only its own report.
  const attributes = { ...file.variables[name].attributes, units };
  const probe = { [name]: { dimensions: [], attributes, values: Float64Array.of(0, 1e6) } };
  const [originMs, laterMs] = millisecondsOf({ ...file, variables: probe }, name);
  return numbers.map((number) => {
    const timeMs = 1000 * Math.round((originMs + (number * (laterMs - originMs)) / 1e6) / 1000);
    return Math.abs(timeMs) < LATEST_MS ? timeMs : NaN;
  });
}
