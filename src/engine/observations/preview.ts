// What a file of reports holds, as plain data for the command line and the console.
import { FATE_DESCRIPTIONS, FATE_NAMES } from './fates.ts';
import type { ReportFile } from './readers/index.ts';
import type { ReportTable } from './report-table.ts';
import { summariseTable, type TableSummary } from './summary.ts';
import { hasPosition } from './validity.ts';

const MOST_POSITIONS = 20_000;

export interface FileSummary extends Omit<TableSummary, 'problems'> {
  readonly format: string;
  readonly badRows: number;
  /** The supported first. Values that are not supported are counted here even where they have no row. */
  readonly variables: TableSummary['variables'];
  /** They overlap: a row without a position can be a duplicate too. */
  readonly problems: { readonly name: string; readonly rows: number; readonly description: string }[];
}

export interface ReportPreview extends FileSummary {
  readonly warnings: string[];
  /** Distinct to a hundredth of a degree, and at most 20,000. */
  readonly positions: { readonly latDeg: number[]; readonly lonDeg: number[] };
}

export function summariseFile({ format, table, badRows, notSupported }: Omit<ReportFile, 'period'>): FileSummary {
  const summary = summariseTable(table);
  const withoutRows = Object.entries(notSupported).map(([name, rows]) => ({ name, rows, supported: false }));
  const variables = [...summary.variables, ...withoutRows];
  const problems = [
    { name: 'unreadable', rows: badRows, description: 'Left out; the warnings give their lines.' },
    ...FATE_NAMES.map((name) => ({ name, rows: summary.problems[name] ?? 0, description: FATE_DESCRIPTIONS[name] })),
  ];
  return {
    ...summary,
    format,
    badRows,
    variables: variables.sort((a, b) => Number(b.supported) - Number(a.supported) || b.rows - a.rows),
    problems: problems.filter(({ rows }) => rows > 0),
  };
}

export function positionsIn(table: ReportTable): ReportPreview['positions'] {
  const { latDeg, lonDeg } = table;
  const rows = new Map<number, number>();
  for (let row = 0; row < table.length && rows.size < MOST_POSITIONS; row++) {
    if (hasPosition(table, row)) rows.set(Math.round(latDeg[row] * 100) * 40_000 + Math.round(lonDeg[row] * 100), row);
  }
  const chosen = [...rows.values()];
  return { latDeg: chosen.map((row) => latDeg[row]), lonDeg: chosen.map((row) => lonDeg[row]) };
}
