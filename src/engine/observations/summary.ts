import type { FateName } from './fates.ts';
import { rowsWhere, type ReportTable } from './report-table.ts';
import { isSupported, placeFault, valueFault } from './validity.ts';

/** What a table holds, before any model sees it. */
export interface TableSummary {
  readonly rows: number;
  readonly period: { readonly firstMs: number; readonly lastMs: number } | undefined;
  readonly stations: number;
  readonly variables: { readonly name: string; readonly rows: number; readonly supported: boolean }[];
  /** Rows with each fault. Unlike fates, these overlap: a row without a position can be a duplicate too. */
  readonly problems: Partial<Record<FateName, number>>;
}

/** Rows that equal an earlier one in station, time, place, level, variable and value. */
function countDuplicates(table: ReportTable): number {
  const { length, timeMs, station, variable, value, latDeg, lonDeg, elevationM, pressureHpa } = table;
  const columns = [timeMs, value, latDeg, lonDeg, elevationM, pressureHpa];
  const isSame = (a: number, b: number): boolean =>
    station[a] === station[b] &&
    variable[a] === variable[b] &&
    columns.every((column) => Object.is(column[a], column[b]));
  const number = new Float64Array(1);
  const words = new Int32Array(number.buffer);
  // A hash table with open addressing, since a Set cannot hold tens of millions of rows.
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * length + 2))).fill(-1);
  let duplicates = 0;
  for (let row = 0; row < length; row++) {
    let hash = station[row] * 16 + variable[row];
    for (const column of columns) {
      number[0] = column[row] || 0;
      hash = Math.imul(hash ^ words[0], 0x85ebca6b);
      hash = Math.imul(hash ^ (hash >>> 15) ^ words[1], 0xc2b2ae35);
      hash ^= hash >>> 16;
    }
    let slot = hash & (slots.length - 1);
    while (slots[slot] >= 0 && !isSame(slots[slot], row)) slot = (slot + 1) & (slots.length - 1);
    if (slots[slot] < 0) slots[slot] = row;
    else duplicates++;
  }
  return duplicates;
}

function variablesIn(table: ReportTable): TableSummary['variables'] {
  const counts = new Int32Array(2 * table.variables.length);
  for (let row = 0; row < table.length; row++) counts[2 * table.variable[row] + Number(isSupported(table, row))]++;
  const entries = new Map<string, { name: string; rows: number; supported: boolean }>();
  for (const index of rowsWhere(counts, (at) => counts[at] > 0)) {
    const [{ name }, supported] = [table.variables[index >> 1], index % 2 === 1];
    const key = `${supported} ${name}`;
    entries.set(key, { name, supported, rows: counts[index] + (entries.get(key)?.rows ?? 0) });
  }
  return [...entries.values()].sort((a, b) => b.rows - a.rows);
}

export function summariseTable(table: ReportTable): TableSummary {
  const problems: TableSummary['problems'] = {};
  const count = (fault: FateName | undefined): unknown => fault && (problems[fault] = (problems[fault] ?? 0) + 1);
  let [firstMs, lastMs] = [Infinity, -Infinity];
  for (let row = 0; row < table.length; row++) {
    firstMs = Math.min(firstMs, table.timeMs[row]);
    lastMs = Math.max(lastMs, table.timeMs[row]);
    count(valueFault(table, row));
    if (isSupported(table, row)) count(placeFault(table, row));
  }
  const duplicates = countDuplicates(table);
  if (duplicates) problems.duplicate = duplicates;
  return {
    rows: table.length,
    period: table.length ? { firstMs, lastMs } : undefined,
    stations: table.stationNames.filter(Boolean).length,
    variables: variablesIn(table),
    problems,
  };
}
