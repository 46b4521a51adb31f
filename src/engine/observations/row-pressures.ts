// The pressure that a row reports, at its station and at sea level.
import type { Feedback } from './feedback.ts';
import { altimeterToStation, stationToAltimeter } from './pressure.ts';
import type { ReportTable } from './report-table.ts';
import { isPressure, VARIABLES } from './variables.ts';
import type { PressureVariable } from './variables/entry.ts';

/** How a row's value was reduced to sea level. It is undefined for a row that is not a pressure. */
export function reductionOf({ variable }: ReportTable, row: number): PressureVariable['reduction'] | undefined {
  const entry = VARIABLES[variable[row]];
  return entry?.kind === 'pressure' ? entry.reduction : undefined;
}

/**
 * The height at which a row's pressure is compared with the model. As in the 20th Century Reanalysis, a sea-level
 * pressure counts as that of a station at height 0. Any other row gives its elevation.
 */
export function pressureHeightM(table: ReportTable, row: number): number {
  return reductionOf(table, row) === 'own' ? 0 : table.elevationM[row];
}

/** A row's value as it is compared with the model. For a pressure that is the pressure at `pressureHeightM`. */
export function observedValue(table: ReportTable, row: number): number {
  const { value, elevationM } = table;
  return reductionOf(table, row) === 'standard' ? altimeterToStation(value[row], elevationM[row]) : value[row];
}

/** A row's pressure at sea level. One that is not reduced yet is reduced through the standard atmosphere. */
export function reducedPressureHpa(table: ReportTable, row: number): number {
  const { value, elevationM } = table;
  return reductionOf(table, row) === 'none' ? stationToAltimeter(value[row], elevationM[row]) : value[row];
}

/** How far `pressureHeightM` lies above the model's ground: negative below it, and NaN if the row is not a pressure. */
export const heightGapM = (feedback: Feedback, row: number): number =>
  isPressure(feedback.variable[row]) ? pressureHeightM(feedback, row) - feedback.modelHeightM[row] : NaN;
