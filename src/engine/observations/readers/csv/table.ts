// An opened table, long or wide: its header, its records, its decimal mark and the column of its levels.
import { InputError } from '../../../errors.ts';
import { findDecimalMark, parseNumber, type DecimalMark } from '../../../formats/csv-numbers.ts';
import { csvRecords, type CsvRecord } from '../../../formats/csv.ts';
import { hpaPerUnit } from '../../variables/units.ts';
import { identifyColumns, type Column, type Columns, type HeaderLine } from './header.ts';
import { cellOf, FILLS, readNumber, type Cells } from './row.ts';
import { scaled } from '../measures.ts';
import type { ReaderInput, ReaderOutput } from '../reader.ts';

const LEADING_ROWS = 1000;

export interface Table extends ReaderInput {
  readonly header: HeaderLine;
  readonly columns: Columns;
  /** The file and the header's line, for messages. */
  readonly headerPlace: string;
  /** The first rows, which show how the file writes things. */
  readonly leading: readonly Cells[];
  /** The records below the header, from the first again at each call. */
  readonly records: () => Iterable<CsvRecord>;
}

export function openTable(input: ReaderInput, header: HeaderLine): Table {
  const columns = identifyColumns(header, input.path);
  const headerPlace = `${input.path}, line ${header.line}`;
  const { lat, lon, station } = columns;
  if (!lat !== !lon || (!lat && !station)) {
    throw new InputError(
      `${headerPlace}: the header has no column ${[lat ? [] : 'lat', lon ? [] : 'lon'].flat().join(', ')}. ` +
        'Name the columns time, station, lat, lon, elevation_m, variable, value and units.',
    );
  }
  const utf8 = input.text();
  const records = (): Iterable<CsvRecord> => csvRecords(utf8, header.delimiter, header.line);
  const leading: Cells[] = [];
  for (const { cells = [] } of records()) if (leading.push(cells) === LEADING_ROWS) break;
  return { ...input, header, columns, headerPlace, leading, records };
}

export function decimalMarkOf({ leading, columns }: Table, values: readonly (Column | undefined)[]) {
  const numeric = [columns.lat, columns.lon, columns.elevation_m, ...values];
  return findDecimalMark(leading.flatMap((cells) => numeric.map((column) => cellOf(cells, column))));
}

/** The levels of soundings differ a hundredfold in Pa and in hPa, so the largest shows which they are in. */
function inferLevelScale(table: Table, column: Column, mark: DecimalMark | undefined, output: ReaderOutput): number {
  let largest = 0;
  for (const { cells = [] } of table.records()) {
    const level = parseNumber(cellOf(cells, column), mark) ?? 0;
    if (!FILLS.elevation(level)) largest = Math.max(largest, level);
  }
  const units = largest >= 100 && largest <= 1100 ? 'hPa' : largest >= 20_000 && largest <= 110_000 ? 'Pa' : '';
  const advice = 'Name it pressure_hpa or pressure_pa.';
  if (!units) throw new InputError(`${table.headerPlace}: "${column.name}" states no unit. ${advice}`);
  output.warn(`${table.headerPlace}: "${column.name}" states no unit and is read as a level in ${units}. ${advice}`);
  return hpaPerUnit(units) ?? 1;
}

/** The function that gives a row's level in hPa, or NaN for a row at the surface. */
export function levelReader(
  table: Table,
  mark: DecimalMark | undefined,
  output: ReaderOutput,
): (cells: Cells) => number {
  const { level, pressure } = table.columns;
  const column = pressure?.scale && !level?.scale ? pressure : (level ?? pressure);
  let scale = column?.scale;
  return (cells) => {
    const cell = cellOf(cells, column);
    if (!column || !cell || /^(?:sfc|surface|\d+ ?m)$/i.test(cell)) return NaN;
    const number = readNumber(cell, 'level', mark, FILLS.level);
    return number ? scaled(number, (scale ??= inferLevelScale(table, column, mark, output))) : NaN;
  };
}
