// What can be said of a row by itself, with no model and no settings.
import type { FateName } from './fates.ts';
import { pressureHeightM } from './pressure.ts';
import type { ReportTable } from './report-table.ts';
import { VARIABLES } from './variables.ts';

/** From below the Dead Sea's shore to above Everest. */
const POSSIBLE_HEIGHTS_M = [-500, 9000] as const;

const within = (x: number, [low, high]: readonly [number, number]): boolean => x >= low && x <= high;

export const isSupported = (table: ReportTable, row: number): boolean => table.variable[row] < VARIABLES.length;

export const hasPosition = ({ latDeg, lonDeg }: ReportTable, row: number): boolean =>
  Math.abs(latDeg[row]) <= 90 && Math.abs(lonDeg[row]) <= 180;

export const hasHeight = (table: ReportTable, row: number): boolean =>
  within(pressureHeightM(table, row), POSSIBLE_HEIGHTS_M);

export function valueFault(table: ReportTable, row: number): FateName | undefined {
  if (!isSupported(table, row)) return 'unsupported_variable';
  if (Number.isNaN(table.value[row])) return 'missing_value';
  return within(table.value[row], VARIABLES[table.variable[row]].possible) ? undefined : 'impossible_value';
}

export function placeFault(table: ReportTable, row: number): FateName | undefined {
  if (Number.isNaN(table.latDeg[row] + table.lonDeg[row])) return 'missing_position';
  if (!hasPosition(table, row)) return 'impossible_position';
  if (Number.isNaN(pressureHeightM(table, row))) return 'missing_elevation';
  return hasHeight(table, row) ? undefined : 'impossible_position';
}
