import type { ReportVariable } from './variables/entry.ts';
import { VARIABLES } from './variables.ts';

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
  /** Places in `variables`. For a variable of the table of variables, that is its code. */
  readonly variable: Int32Array;
  readonly value: Float64Array;
  /** The level of an upper-air row. NaN at the surface. */
  readonly pressureHpa: Float64Array;
  /** The standard deviation of the error that came with the report, in the units of its variable. */
  readonly reportedError: Float64Array;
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
  readonly pressureHpa?: number;
  readonly reportedError?: number;
  readonly reportType?: number;
}

/** When and where a station made a report. */
export type Sighting = Pick<Report, 'timeMs' | 'station' | 'latDeg' | 'lonDeg' | 'elevationM'>;

const allocate = (length: number) => ({
  timeMs: new Float64Array(length),
  station: new Int32Array(length),
  latDeg: new Float64Array(length),
  lonDeg: new Float64Array(length),
  elevationM: new Float64Array(length),
  variable: new Int32Array(length),
  value: new Float64Array(length),
  pressureHpa: new Float64Array(length),
  reportedError: new Float64Array(length),
  reportType: new Int16Array(length),
});
type Columns = ReturnType<typeof allocate>;

/** Rounded, so that 237.95 gives the very number that -122.05 does. */
const signedLongitude = (lonDeg: number): number =>
  lonDeg > 180 && lonDeg <= 360 ? Math.round((lonDeg - 360) * 1e10) / 1e10 : lonDeg;

const COLUMN_KEYS = Object.keys(allocate(0)) as (keyof Columns)[];
const [FIRST_BLOCK_ROWS, LARGEST_BLOCK_ROWS] = [256, 1 << 16];

/** Numbers the names of stations and variables in order of first appearance. */
class Names {
  private readonly stationCodes = new Map<string, number>();
  private readonly variables: ReportVariable[] = [];
  private readonly variableCodes = new Map<string, Map<string, number>>();

  constructor() {
    for (const variable of VARIABLES) this.variableCode(variable);
  }

  stationCode(name: string): number {
    let code = this.stationCodes.get(name);
    // A slice of a string keeps all of it alive, and readers slice names from long pieces of text.
    if (code === undefined) this.stationCodes.set(structuredClone(name), (code = this.stationCodes.size));
    return code;
  }

  variableCode({ name, units }: ReportVariable): number {
    let byUnits = this.variableCodes.get(name);
    if (!byUnits) this.variableCodes.set(name, (byUnits = new Map()));
    let code = byUnits.get(units);
    if (code === undefined) byUnits.set(units, (code = this.variables.push({ name, units }) - 1));
    return code;
  }

  lists(): Pick<ReportTable, 'stationNames' | 'variables'> {
    return { stationNames: [...this.stationCodes.keys()], variables: this.variables };
  }
}

/** Fills blocks and joins them once, so that a growing table is never copied. */
export class ReportTableBuilder {
  private readonly names = new Names();
  private readonly fullBlocks: Columns[] = [];
  private block = allocate(FIRST_BLOCK_ROWS);
  private rowsInBlock = 0;
  length = 0;

  add(report: Report): void {
    if (this.rowsInBlock === this.block.timeMs.length) {
      this.fullBlocks.push(this.block);
      this.block = allocate(Math.min(this.length, LARGEST_BLOCK_ROWS));
      this.rowsInBlock = 0;
    }
    const { block, names } = this;
    const row = this.rowsInBlock++;
    this.length++;
    block.timeMs[row] = report.timeMs;
    block.station[row] = names.stationCode(report.station);
    block.latDeg[row] = report.latDeg;
    block.lonDeg[row] = signedLongitude(report.lonDeg);
    block.elevationM[row] = report.elevationM;
    block.variable[row] = names.variableCode(report.variable);
    block.value[row] = report.value;
    block.pressureHpa[row] = report.pressureHpa ?? NaN;
    block.reportedError[row] = report.reportedError ?? NaN;
    block.reportType[row] = report.reportType ?? 0;
  }

  finish(): ReportTable {
    const columns = allocate(this.length);
    let start = 0;
    for (const block of [...this.fullBlocks, this.block]) {
      const rows = Math.min(block.timeMs.length, this.length - start);
      for (const key of COLUMN_KEYS) columns[key].set(block[key].subarray(0, rows), start);
      start += rows;
    }
    return { length: this.length, ...columns, ...this.names.lists() };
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
    pressureHpa: table.pressureHpa[row],
    reportedError: table.reportedError[row],
    reportType: table.reportType[row],
  };
}

export function tableOf(reports: Iterable<Report>): ReportTable {
  const builder = new ReportTableBuilder();
  for (const report of reports) builder.add(report);
  return builder.finish();
}

/** Chosen rows of some tables, in turn. It names only the stations and other variables that those rows hold. */
export function gatherRows(parts: readonly { table: ReportTable; rows: ArrayLike<number> }[]): ReportTable {
  const length = parts.reduce((sum, { rows }) => sum + rows.length, 0);
  const [columns, names] = [allocate(length), new Names()];
  let start = 0;
  for (const { table, rows } of parts) {
    for (const key of COLUMN_KEYS) {
      const [source, target] = [table[key], columns[key]];
      for (let index = 0; index < rows.length; index++) target[start + index] = source[rows[index]];
    }
    const recode = (codes: Int32Array, count: number, newCode: (code: number) => number): void => {
      const known = new Int32Array(count).fill(-1);
      for (let row = start; row < start + rows.length; row++) {
        if (known[codes[row]] < 0) known[codes[row]] = newCode(codes[row]);
        codes[row] = known[codes[row]];
      }
    };
    recode(columns.station, table.stationNames.length, (code) => names.stationCode(table.stationNames[code]));
    recode(columns.variable, table.variables.length, (code) => names.variableCode(table.variables[code]));
    start += rows.length;
  }
  return { length, ...columns, ...names.lists() };
}

/** The rows of some tables in turn, from one time (inclusive) to another (exclusive). */
export function joinTables(tables: readonly ReportTable[], fromMs = -Infinity, toMs = Infinity): ReportTable {
  const rowsOf = ({ timeMs }: ReportTable): Int32Array =>
    rowsWhere(timeMs, (row) => timeMs[row] >= fromMs && timeMs[row] < toMs);
  return gatherRows(tables.map((table) => ({ table, rows: rowsOf(table) })));
}

/** The numbers of the rows that pass a test, ascending. */
export function rowsWhere({ length }: { length: number }, test: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(length);
  let count = 0;
  for (let row = 0; row < length; row++) if (test(row)) rows[count++] = row;
  return rows.slice(0, count);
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
