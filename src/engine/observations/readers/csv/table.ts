// What tables of either shape share: the header, the walk over the rows, and each row's time, place and level.
import { InputError } from '../../../errors.ts';
import { findDecimalMark, parseNumber, type DecimalMark } from '../../../formats/csv-numbers.ts';
import { csvRecords, unprotectText, type CsvRecord } from '../../../formats/csv.ts';
import { hpaPerUnit, simplifyName } from '../../variables.ts';
import { identifyColumns, type Column, type Columns, type HeaderLine } from './header.ts';
import { cellOf, FILLS, placeReader, readNumber, type Cells } from './row.ts';
import { timeReader } from './time.ts';
import { scaled } from '../measures.ts';
import { RowFault, type ReaderInput, type ReaderOutput, type Sighting } from '../reader.ts';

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
    const number = readNumber(cell, 'level', mark, FILLS.pressure);
    return number ? scaled(number, (scale ??= inferLevelScale(table, column, mark, output))) : NaN;
  };
}

export interface RowReading {
  readonly mark: DecimalMark | undefined;
  /** Beside the time and the place, a row must reach these. */
  readonly needed: readonly (Column | undefined)[];
  /** Whether the format says what unit the elevation is in. */
  readonly knowsElevationUnit?: boolean;
  /** Throws a `RowFault` for a row that it cannot read. */
  read(cells: Cells, sighting: Sighting): void;
}

export function readRows(table: Table, output: ReaderOutput, { mark, needed, knowsElevationUnit, read }: RowReading) {
  const { columns, header, stations } = table;
  const { time, date, station, lat, lon, elevation_m: elevation } = columns;
  const [timeOf, placeOf] = [timeReader(table, output), placeReader(columns, mark)];
  if (elevation && elevation.scale === undefined && !knowsElevationUnit) {
    output.warn(
      `${table.headerPlace}: "${elevation.name}" states no unit and is read as metres. Name it elevation_m or elevation_ft.`,
    );
  }
  const fewestCells = 1 + Math.max(...[time, date, station, lat, lon, elevation, ...needed].map((c) => c?.index ?? 0));
  const mostCells = 1 + header.names.findLastIndex(Boolean);
  // Files joined end to end repeat their header.
  const isHeader = (cells: Cells): boolean =>
    header.names.every((name, index) => simplifyName(name) === simplifyName(cells[index] ?? ''));

  const readRow = (cells: Cells): void => {
    if (cells.length < fewestCells || (cells.length > mostCells && cells.findLastIndex(Boolean) >= mostCells)) {
      throw new RowFault(
        `the row has ${cells.length} cells and the header ${mostCells}. ` +
          'Complete the row, and quote any cell that holds the delimiter.',
      );
    }
    const timeMs = timeOf(cells);
    if (!output.wants(timeMs)) return;
    const { latDeg, lonDeg, elevationM } = placeOf(cells);
    const sighting = { timeMs, station: unprotectText(cellOf(cells, station)), latDeg, lonDeg, elevationM };
    read(cells, lat && elevation ? stations.fillGaps(sighting) : stations.locate(sighting));
  };

  for (const { line, cells } of table.records()) {
    if (!cells) {
      output.reject(line, 'a quote is opened and not closed at the end of its cell. Close or remove it.');
      continue;
    }
    const isComment =
      cells[0][0] === '#' && cells[0] !== '#N/A' && (station?.index !== 0 || cells.length < fewestCells);
    if (isComment || !cells.some(Boolean) || cells[0] === '\x1a') continue;
    try {
      readRow(cells);
    } catch (error) {
      if (!(error instanceof RowFault)) throw error;
      if (!isHeader(cells)) output.reject(line, error.message);
    }
  }
}
