// The walk over the rows of a table of either shape. It reads each row's time and place, and hands the row on.
import type { DecimalMark } from '../../../formats/csv-numbers.ts';
import { unprotectText } from '../../../formats/csv.ts';
import type { Sighting } from '../../report-table.ts';
import { simplifyName } from '../../spelling.ts';
import { RowFault } from '../faults.ts';
import type { ReaderOutput } from '../reader.ts';
import type { Column } from './header.ts';
import { cellOf, placeReader, type Cells } from './row.ts';
import type { Table } from './table.ts';
import { timeReader } from './time.ts';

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
