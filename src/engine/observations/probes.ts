import { pressureHeightM } from './row-pressures.ts';
import { rowsWhere, type ReportTable } from './report-table.ts';
import { RowGroups } from './row-groups.ts';
import { squareOf } from './quality/sites.ts';
import { hasHeight, hasPosition, isInModel, isSupported } from './validity.ts';
import { isPressure, STATION_PRESSURE } from './variables.ts';

/** The distinct things that are observed of the model. Those of one position are adjacent, the pressures first. */
export interface Probes {
  readonly length: number;
  readonly lonDeg: Float64Array;
  readonly latDeg: Float64Array;
  readonly timeMs: Float64Array;
  /** The codes of the variables. Every kind of pressure is probed as a station pressure. */
  readonly variable: Int32Array;
  /** A pressure has a height, and an upper-air probe has a level. The one that a probe lacks is 0. */
  readonly heightM: Float64Array;
  readonly pressureHpa: Float64Array;
}

/**
 * The probes of a report table or of feedback, whatever the rows' values and fates, for a model with these fields.
 * A row that can have none gets -1.
 */
export function probesOf(
  table: ReportTable,
  levelFields: readonly string[],
): { probes: Probes; probeOfRow: Int32Array } {
  const { length, lonDeg, latDeg, timeMs } = table;
  const rows = rowsWhere(
    table,
    (row) =>
      isSupported(table, row) && isInModel(table, row, levelFields) && hasPosition(table, row) && hasHeight(table, row),
  );
  const [heightM, pressureHpa] = [new Float64Array(length), new Float64Array(length)];
  const variable = table.variable.map((code) => (isPressure(code) ? STATION_PRESSURE : code));
  for (const row of rows) {
    if (variable[row] === STATION_PRESSURE) heightM[row] = pressureHeightM(table, row);
    else pressureHpa[row] = table.pressureHpa[row];
  }
  const compare = (a: number, b: number): number =>
    latDeg[a] - latDeg[b] ||
    lonDeg[a] - lonDeg[b] ||
    pressureHpa[a] - pressureHpa[b] ||
    heightM[a] - heightM[b] ||
    variable[a] - variable[b] ||
    timeMs[a] - timeMs[b];
  const probeOfRow = new Int32Array(length).fill(-1);
  const distinct = new Int32Array(rows.length);
  let count = 0;
  for (const row of new RowGroups(rows, (row) => squareOf(lonDeg[row], latDeg[row])).sortEach(compare).rows) {
    if (!count || compare(distinct[count - 1], row)) distinct[count++] = row;
    probeOfRow[row] = count - 1;
  }
  const pick = (column: Float64Array): Float64Array =>
    new Float64Array(count).map((_, probe) => column[distinct[probe]]);
  return {
    probes: {
      length: count,
      lonDeg: pick(lonDeg),
      latDeg: pick(latDeg),
      timeMs: pick(timeMs),
      variable: distinct.slice(0, count).map((row) => variable[row]),
      heightM: pick(heightM),
      pressureHpa: pick(pressureHpa),
    },
    probeOfRow,
  };
}
