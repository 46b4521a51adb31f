// The checks of a row by itself, which need no forecast and no settings. Their limits are Windlass's own.
import type { FateName } from './fates.ts';
import { pressureHeightM } from './row-pressures.ts';
import type { ReportTable } from './report-table.ts';
import { canObserve, isPressure, isUpperAir, upperAirVariable, VARIABLES } from './variables.ts';

/** From below the Dead Sea's shore to above Everest. */
const POSSIBLE_HEIGHTS_M = [-500, 9000] as const;
const POSSIBLE_LEVELS_HPA = [0.01, 1150] as const;

const within = (x: number, [low, high]: readonly [number, number]): boolean => x >= low && x <= high;

export const isSupported = ({ variable, pressureHpa }: ReportTable, row: number): boolean =>
  isPressure(variable[row]) || (isUpperAir(variable[row]) && !Number.isNaN(pressureHpa[row]));

/** Whether the model has the fields that a row's operator reads. A dry model has no humidity, for example. */
export const isInModel = ({ variable }: ReportTable, row: number, levelFields: readonly string[]): boolean =>
  !isUpperAir(variable[row]) || canObserve(upperAirVariable(variable[row]), levelFields);

export const hasPosition = ({ latDeg, lonDeg }: ReportTable, row: number): boolean =>
  Math.abs(latDeg[row]) <= 90 && Math.abs(lonDeg[row]) <= 180;

/** Whether a pressure has a possible elevation, or an upper-air row a possible level. */
export const hasHeight = (table: ReportTable, row: number): boolean =>
  isUpperAir(table.variable[row])
    ? within(table.pressureHpa[row], POSSIBLE_LEVELS_HPA)
    : within(pressureHeightM(table, row), POSSIBLE_HEIGHTS_M);

export function valueFault(table: ReportTable, row: number): FateName | undefined {
  if (!isSupported(table, row)) return 'unsupported_variable';
  if (Number.isNaN(table.value[row])) return 'missing_value';
  return within(table.value[row], VARIABLES[table.variable[row]].possible) ? undefined : 'impossible_value';
}

export function placeFault(table: ReportTable, row: number): FateName | undefined {
  if (Number.isNaN(table.latDeg[row] + table.lonDeg[row])) return 'missing_position';
  if (!hasPosition(table, row)) return 'impossible_position';
  if (!isUpperAir(table.variable[row]) && Number.isNaN(pressureHeightM(table, row))) return 'missing_elevation';
  return hasHeight(table, row) ? undefined : 'impossible_position';
}
