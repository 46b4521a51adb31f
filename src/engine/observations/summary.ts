import type { FateName } from './fates.ts';
import type { ReportTable } from './report-table.ts';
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

/** Rows that equal an earlier one in station, time, place, variable and value. */
function countDuplicates(table: ReportTable): number {
  const { timeMs, station, variable, value, latDeg, lonDeg, elevationM } = table;
  const columns = [timeMs, station, variable, value, latDeg, lonDeg, elevationM];
  const compare = (a: number, b: number): number => {
    for (const column of columns) {
      const order = column[a] - column[b] || Number(Number.isNaN(column[a])) - Number(Number.isNaN(column[b]));
      if (order) return order;
    }
    return 0;
  };
  const rows = Int32Array.from(timeMs.keys()).sort(compare);
  return rows.reduce((count, row, index) => count + Number(index > 0 && !compare(rows[index - 1], row)), 0);
}

export function summariseTable(table: ReportTable): TableSummary {
  const problems: TableSummary['problems'] = {};
  const variables = new Map<string, { name: string; rows: number; supported: boolean }>();
  let [firstMs, lastMs] = [Infinity, -Infinity];
  for (let row = 0; row < table.length; row++) {
    firstMs = Math.min(firstMs, table.timeMs[row]);
    lastMs = Math.max(lastMs, table.timeMs[row]);
    const { name } = table.variables[table.variable[row]];
    const entry = variables.get(name) ?? { name, rows: 0, supported: isSupported(table, row) };
    if (entry.rows++ === 0) variables.set(name, entry);
    for (const fault of [valueFault(table, row), entry.supported && placeFault(table, row)]) {
      if (fault) problems[fault] = (problems[fault] ?? 0) + 1;
    }
  }
  const duplicates = countDuplicates(table);
  if (duplicates) problems.duplicate = duplicates;
  return {
    rows: table.length,
    period: table.length ? { firstMs, lastMs } : undefined,
    stations: table.stationNames.length,
    variables: [...variables.values()].sort((a, b) => b.rows - a.rows),
    problems,
  };
}
