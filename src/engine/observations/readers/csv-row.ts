// Turns the cells of one row of a report table into a report.
import { isMissing, parseNumber, type DecimalMark } from '../../formats/csv-numbers.ts';
import { unprotectText } from '../../formats/csv.ts';
import type { Report } from '../report-table.ts';
import { findVariable, hpaPerUnit, isPressure, VARIABLES } from '../variables.ts';
import type { Column, Columns } from './csv-header.ts';
import { remedyBy } from './reader.ts';

/** Why a row cannot be read, and the remedy. */
export class RowFault extends Error {}

/** What holds for the whole file. */
export interface RowContext {
  readonly columns: Columns;
  readonly decimalMark: DecimalMark | undefined;
  /** For pressures whose row names no unit. */
  readonly hpaPerValue: number | undefined;
  readonly timeOf: (cells: readonly string[]) => number;
}

const NEGATIVE_FILLS = [-99, -99.9, -99.99, -999, -999.9, -999.99, -8888, -9999, -9999.9, -99999, -999999, -32768];
const POSITIVE_FILLS = [999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999];
/** Each column's fill values are those that it could not hold in earnest: 999 m is an elevation, -99.9° a longitude. */
const FILLS = {
  lat: new Set([...NEGATIVE_FILLS, ...POSITIVE_FILLS]),
  lon: new Set([...NEGATIVE_FILLS, ...POSITIVE_FILLS].filter((fill) => Math.abs(fill) > 360)),
  elevation: new Set([...NEGATIVE_FILLS, ...POSITIVE_FILLS].filter((fill) => fill < -500 || fill > 9000)),
  pressure: new Set(NEGATIVE_FILLS),
  error: new Set([0, ...NEGATIVE_FILLS, ...POSITIVE_FILLS]),
};
const DEGREES = /^([^NSEW°]+?) ?°? ?([NSEW])?$/i;

export const cellOf = (cells: readonly string[], column: Column | undefined): string =>
  (column && cells[column.index]) ?? '';

/** A cell for a message: quoted, on one line and short. */
export const quoted = (cell: string): string => JSON.stringify(cell.length > 40 ? `${cell.slice(0, 40)}…` : cell);

/** Rounded, so that 101697 Pa gives the very number that 1016.97 hPa does. */
const scaled = (x: number, scale = 1): number => (scale === 1 ? x : Math.round(x * scale * 1e6) / 1e6);

/** Remembers a function's results, as a table has few distinct names and times. */
export function remembered<Result>(compute: (text: string) => Result): (text: string) => Result {
  const results = new Map<string, Result>();
  return (text) => {
    let result = results.get(text);
    if (result === undefined) results.set(text, (result = compute(text)));
    return result;
  };
}

function readNumber(cell: string, what: string, mark: DecimalMark | undefined, fills: Set<number>): number {
  const number = parseNumber(cell, mark);
  if (number !== undefined) return fills.has(number) ? NaN : number;
  if (isMissing(cell)) return NaN;
  throw new RowFault(`the ${what} ${quoted(cell)} is not a clear number. Write it like 1013.25, or leave it empty.`);
}

/** Degrees never run to thousands, so a point or comma in them is always decimal. */
function readDegrees(cell: string, what: string, hemispheres: string, fills: Set<number>): number {
  const plain = parseNumber(cell.replace(',', '.'), '.');
  if (plain !== undefined) return fills.has(plain) ? NaN : plain;
  if (isMissing(cell)) return NaN;
  const [, digits = '', letter] = DEGREES.exec(cell) ?? [];
  const degrees = parseNumber(digits.replace(',', '.'), '.');
  if (degrees !== undefined && !letter) return degrees;
  if (degrees !== undefined && degrees >= 0 && hemispheres.includes(letter.toUpperCase())) {
    return letter.toUpperCase() === hemispheres[0] ? degrees : -degrees;
  }
  throw new RowFault(`the ${what} ${quoted(cell)} is not in decimal degrees. Write it like -71.03.`);
}

/** Types that are not NCEP's numbers, such as SYNOP, say nothing about the error and are dropped. */
const readReportType = (cell: string): number => (/^\d{1,4}(?:[.,]0+)?$/.test(cell) ? parseInt(cell) : 0);

/** The function that reads one row. It throws a `RowFault` for a row that it cannot read. */
export function rowReader(context: RowContext): (cells: readonly string[]) => Report {
  const { columns, decimalMark, hpaPerValue, timeOf } = context;
  const variableOf = remembered(findVariable);
  const scaleOf = remembered((units) => {
    const scale = isMissing(units) ? hpaPerValue : hpaPerUnit(units);
    if (scale !== undefined) return scale;
    throw new RowFault(
      isMissing(units)
        ? `the pressure has no unit. Fill it in, or ${remedyBy('units', 'hPa, Pa or inHg')}.`
        : `${quoted(units)} is not a unit of pressure. Use hPa, mb, Pa, kPa, inHg or mmHg.`,
    );
  });

  const readMeasurement = (cells: readonly string[]): Pick<Report, 'variable' | 'value'> => {
    const [name, cell] = [cellOf(cells, columns.variable), cellOf(cells, columns.value)];
    const units = cellOf(cells, columns.units);
    if (!name) throw new RowFault('the variable is empty. Name it, as in station_pressure.');
    const code = variableOf(name);
    if (!isPressure(code)) {
      const variable = { name: unprotectText(name), units: unprotectText(units) };
      return { variable, value: parseNumber(cell, decimalMark) ?? NaN };
    }
    const value = readNumber(cell, 'value', decimalMark, FILLS.pressure);
    return { variable: VARIABLES[code], value: Number.isNaN(value) ? NaN : scaled(value, scaleOf(units)) };
  };

  return (cells) => {
    const timeMs = timeOf(cells);
    const { variable, value } = readMeasurement(cells);
    const elevation = readNumber(cellOf(cells, columns.elevation_m), 'elevation', decimalMark, FILLS.elevation);
    const error = readNumber(cellOf(cells, columns.error_hpa), 'error', decimalMark, FILLS.error);
    if (error < 0) throw new RowFault(`the error ${error} is negative. Give a standard deviation, or leave it empty.`);
    return {
      timeMs,
      station: unprotectText(cellOf(cells, columns.station)),
      latDeg: readDegrees(cellOf(cells, columns.lat), 'latitude', 'NS', FILLS.lat),
      lonDeg: readDegrees(cellOf(cells, columns.lon), 'longitude', 'EW', FILLS.lon),
      elevationM: scaled(elevation, columns.elevation_m?.scale),
      variable,
      value,
      reportedError: scaled(error, columns.error_hpa?.scale),
      reportType: readReportType(cellOf(cells, columns.report_type)),
    };
  };
}
