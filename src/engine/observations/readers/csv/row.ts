// Reads the cells that all tables share: numbers, positions and errors.
import { isMissing, parseDecimal, parseNumber, type DecimalMark } from '../../../formats/csv-numbers.ts';
import type { Column, Columns } from './header.ts';
import { scaled } from '../measures.ts';
import { quoted, RowFault } from '../faults.ts';
import type { Sighting } from '../../report-table.ts';
import { PRESSURE_UNITS, type UnitFamily } from '../../variables/units.ts';

export type Cells = readonly string[];
export type Place = Pick<Sighting, 'latDeg' | 'lonDeg' | 'elevationM'>;

const NEGATIVE_FILLS = [
  -99, -99.9, -99.99, -999, -999.9, -999.99, -8888, -9999, -9999.9, -9999.99, -99999, -999999, -888888, -32768,
];
const POSITIVE_FILLS = [999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999];
/** NetCDF's fills, such as 9.96921e36 and 1e20, end up in tables too. */
const HUGE = 1e9;

/**
 * A test for the fill values outside a range, in which they could be meant: 999 m is an elevation, -99.9° a longitude.
 */
function fillsOutside(low: number, high: number): (x: number) => boolean {
  const fills = new Set([...NEGATIVE_FILLS, ...POSITIVE_FILLS]);
  return (x) => (x < low || x > high) && (fills.has(x) || Math.abs(x) > HUGE);
}

/** The test for fill values among the numbers of a measure. */
export const fillsOf = ({ neverFill }: UnitFamily): ((x: number) => boolean) => fillsOutside(...neverFill);

export const FILLS = {
  lat: fillsOutside(-90, 90),
  lon: fillsOutside(-360, 360),
  elevation: fillsOutside(-500, 9000),
  level: fillsOf(PRESSURE_UNITS),
  error: fillsOutside(-98, 998),
};
const DEGREES = /^([^NSEW°]+?) ?°? ?([NSEW])?$/i;
const MOST_REMEMBERED = 1 << 16;

export const cellOf = (cells: Cells, column: Column | undefined): string => (column && cells[column.index]) ?? '';

/** Remembers a function's results, as a table has few distinct names and times, and those come in runs. */
export function remembered<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, { text: string; result: Result }>();
  let last: { text: string; result: Result } | undefined;
  return (text) => {
    if (last?.text !== text) last = results.get(text);
    if (!last) {
      if (results.size === MOST_REMEMBERED) results.clear();
      results.set(text, (last = { text, result: compute(text) }));
    }
    return last.result;
  };
}

export function readNumber(cell: string, what: string, mark: DecimalMark | undefined, isFill: (x: number) => boolean) {
  if (!cell) return NaN;
  const number = parseNumber(cell, mark);
  if (number !== undefined) return isFill(number) ? NaN : number;
  if (isMissing(cell)) return NaN;
  throw new RowFault(`the ${what} ${quoted(cell)} is not a clear number. Write it like 1013.25, or leave it empty.`);
}

/** Degrees never run to thousands, so a point or comma in them is always decimal. */
function readDegrees(cell: string, what: string, hemispheres: string, isFill: (x: number) => boolean): number {
  const plain = parseDecimal(cell) || parseNumber(cell.replace(',', '.'), '.');
  if (plain !== undefined) return isFill(plain) ? NaN : plain;
  if (isMissing(cell)) return NaN;
  const [, digits = '', letter] = DEGREES.exec(cell.slice(0, 100)) ?? [];
  const degrees = parseNumber(digits.replace(',', '.'), '.');
  if (degrees !== undefined && !letter) return degrees;
  if (degrees !== undefined && degrees >= 0 && hemispheres.includes(letter.toUpperCase())) {
    return letter.toUpperCase() === hemispheres[0] ? degrees : -degrees;
  }
  throw new RowFault(`the ${what} ${quoted(cell)} is not in decimal degrees. Write it like -71.03.`);
}

export function placeReader(
  { lat, lon, elevation_m }: Columns,
  mark: DecimalMark | undefined,
): (cells: Cells) => Place {
  return (cells) => ({
    latDeg: readDegrees(cellOf(cells, lat), 'latitude', 'NS', FILLS.lat),
    lonDeg: readDegrees(cellOf(cells, lon), 'longitude', 'EW', FILLS.lon),
    elevationM: scaled(readNumber(cellOf(cells, elevation_m), 'elevation', mark, FILLS.elevation), elevation_m?.scale),
  });
}

/** In the unit that it is written in. An error of 0 stands for none. */
export function readError(cell: string, mark: DecimalMark | undefined): number {
  const error = readNumber(cell, 'error', mark, FILLS.error);
  if (error < 0) throw new RowFault(`the error ${error} is negative. Give a standard deviation, or leave it empty.`);
  return error || NaN;
}

/** Types that are not NCEP's numbers, such as SYNOP, say nothing about the error and are dropped. */
export const readReportType = (cell: string): number =>
  cell && /^\d{1,4}(?:[.,]0+)?$/.test(cell) ? parseInt(cell) : 0;
