import { VARIABLES, type ReportVariable } from './variables.ts';

/** One row per value as reported, before any check. Missing numbers are NaN. */
export interface ReportTable {
  readonly length: number;
  readonly timeMs: Float64Array;
  /** Places in `stationNames`. */
  readonly station: Int32Array;
  readonly latDeg: Float64Array;
  /** From -180 to 180, unless the report's own is impossible. */
  readonly lonDeg: Float64Array;
  readonly elevationM: Float64Array;
  /** Places in `variables`. */
  readonly variable: Int32Array;
  readonly value: Float64Array;
  /** The standard deviation of the error that came with the report. */
  readonly errorHpa: Float64Array;
  /** NCEP's report type, or 0. */
  readonly reportType: Int16Array;
  readonly stationNames: readonly string[];
  /** The supported `VARIABLES`, then any others that the rows hold. */
  readonly variables: readonly ReportVariable[];
}

/** One row of a table. */
export interface Report {
  readonly timeMs: number;
  readonly station: string;
  readonly latDeg: number;
  readonly lonDeg: number;
  readonly elevationM: number;
  readonly variable: ReportVariable;
  readonly value: number;
  readonly errorHpa?: number;
  readonly reportType?: number;
}

const allocate = (length: number) => ({
  timeMs: new Float64Array(length),
  station: new Int32Array(length),
  latDeg: new Float64Array(length),
  lonDeg: new Float64Array(length),
  elevationM: new Float64Array(length),
  variable: new Int32Array(length),
  value: new Float64Array(length),
  errorHpa: new Float64Array(length),
  reportType: new Int16Array(length),
});
type Columns = ReturnType<typeof allocate>;

/** Rounded, so that 237.95 gives the very number that -122.05 does. */
const signedLongitude = (lonDeg: number): number =>
  lonDeg > 180 && lonDeg <= 360 ? Math.round((lonDeg - 360) * 1e10) / 1e10 : lonDeg;

export class ReportTableBuilder {
  private length = 0;
  private columns = allocate(1024);
  private readonly stationCodes = new Map<string, number>();
  private readonly variables: ReportVariable[] = [];
  private readonly variableCodes = new Map<string, Map<string, number>>();

  constructor() {
    for (const variable of VARIABLES) this.variableCode(variable);
  }

  add(report: Report): void {
    if (this.length === this.columns.timeMs.length) this.resize(2 * this.length);
    const { columns, stationCodes } = this;
    const row = this.length++;
    let station = stationCodes.get(report.station);
    if (station === undefined) stationCodes.set(report.station, (station = stationCodes.size));
    columns.timeMs[row] = report.timeMs;
    columns.station[row] = station;
    columns.latDeg[row] = report.latDeg;
    columns.lonDeg[row] = signedLongitude(report.lonDeg);
    columns.elevationM[row] = report.elevationM;
    columns.variable[row] = this.variableCode(report.variable);
    columns.value[row] = report.value;
    columns.errorHpa[row] = report.errorHpa ?? NaN;
    columns.reportType[row] = report.reportType ?? 0;
  }

  finish(): ReportTable {
    this.resize(this.length);
    const { length, columns, variables } = this;
    return { length, ...columns, stationNames: [...this.stationCodes.keys()], variables };
  }

  private variableCode({ name, units }: ReportVariable): number {
    let byUnits = this.variableCodes.get(name);
    if (!byUnits) this.variableCodes.set(name, (byUnits = new Map()));
    let code = byUnits.get(units);
    if (code === undefined) byUnits.set(units, (code = this.variables.push({ name, units }) - 1));
    return code;
  }

  private resize(capacity: number): void {
    const columns = allocate(capacity);
    for (const key of Object.keys(columns) as (keyof Columns)[]) {
      columns[key].set(this.columns[key].subarray(0, this.length));
    }
    this.columns = columns;
  }
}

export function reportAt(table: ReportTable, row: number): Required<Report> {
  return {
    timeMs: table.timeMs[row],
    station: table.stationNames[table.station[row]],
    latDeg: table.latDeg[row],
    lonDeg: table.lonDeg[row],
    elevationM: table.elevationM[row],
    variable: table.variables[table.variable[row]],
    value: table.value[row],
    errorHpa: table.errorHpa[row],
    reportType: table.reportType[row],
  };
}

export function tableOf(reports: Iterable<Report>): ReportTable {
  const builder = new ReportTableBuilder();
  for (const report of reports) builder.add(report);
  return builder.finish();
}

/** The rows of some tables in turn, from one time (inclusive) to another (exclusive). */
export function joinTables(tables: readonly ReportTable[], fromMs = -Infinity, toMs = Infinity): ReportTable {
  const builder = new ReportTableBuilder();
  for (const table of tables) {
    for (let row = 0; row < table.length; row++) {
      if (table.timeMs[row] >= fromMs && table.timeMs[row] < toMs) builder.add(reportAt(table, row));
    }
  }
  return builder.finish();
}

/** The numbers of the rows that pass a test, ascending. */
export function rowsWhere({ length }: { length: number }, test: (row: number) => boolean): Int32Array {
  return Int32Array.from({ length }, (_, row) => row).filter(test);
}

/** Rows by a key, in order of first appearance. */
export function groupRows<Key>(rows: Iterable<number>, keyOf: (row: number) => Key): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (const row of rows) {
    const key = keyOf(row);
    const group = groups.get(key);
    if (group) group.push(row);
    else groups.set(key, [row]);
  }
  return groups;
}
