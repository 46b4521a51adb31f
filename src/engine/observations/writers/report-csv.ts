// Writes the report table in the form that the CSV reader reads back unchanged.
import { csvText, type Cell } from '../../formats/csv.ts';
import { formatTime } from '../../formats/time.ts';
import { reportAt, type ReportTable } from '../report-table.ts';

export const REPORT_COLUMNS = ['time', 'station', 'lat', 'lon', 'elevation_m', 'variable', 'value', 'units'];
export const OPTIONAL_COLUMNS = ['pressure_hpa', 'reported_error', 'report_type'];

export function reportCells(table: ReportTable, row: number): Cell[] {
  const { timeMs, station, latDeg, lonDeg, elevationM, variable, value } = reportAt(table, row);
  return [formatTime(timeMs), station, latDeg, lonDeg, elevationM, variable.name, value, variable.units];
}

export function optionalCells(table: ReportTable, row: number): Cell[] {
  return [table.pressureHpa[row], table.reportedError[row], table.reportType[row] || NaN];
}

function* reportRows(table: ReportTable): Generator<Cell[]> {
  const optional = [table.pressureHpa, table.reportedError, table.reportType].some((column) => column.some(Boolean));
  yield optional ? [...REPORT_COLUMNS, ...OPTIONAL_COLUMNS] : REPORT_COLUMNS;
  for (let row = 0; row < table.length; row++) {
    yield optional ? [...reportCells(table, row), ...optionalCells(table, row)] : reportCells(table, row);
  }
}

/** The text of the file, piece by piece. The optional columns appear if any row has them. */
export function reportCsv(table: ReportTable): Iterable<string> {
  return csvText(reportRows(table));
}
