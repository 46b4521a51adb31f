// What is compared with the ensemble. The three kinds of pressure are one quantity, as all become station pressures.
import type { ReportTable } from './report-table.ts';
import { isSupported } from './validity.ts';
import { TEMPERATURE } from './variables.ts';

/** After the first, they are in the order of `VARIABLES`. */
export const QUANTITIES = [
  { name: 'pressure', units: 'hPa' },
  { name: 'temperature', units: 'K' },
  { name: 'u_component_of_wind', units: 'm/s' },
  { name: 'v_component_of_wind', units: 'm/s' },
  { name: 'specific_humidity', units: 'kg/kg' },
] as const;

export type QuantityName = (typeof QUANTITIES)[number]['name'];

export const PRESSURE = 0;

/** A row's place in `QUANTITIES`, or -1 if it is not supported. */
export function quantityOf(table: ReportTable, row: number): number {
  return isSupported(table, row) ? Math.max(PRESSURE, table.variable[row] - TEMPERATURE + 1) : -1;
}

/** Narrow enough to keep the standard levels apart, of which 1000 and 925 hPa are the closest. */
const LAYER_LN_P = 0.075;

/** The level in units of a layer's depth, from 0 at the top. It is a whole number at a layer's centre. */
export const layerPosition = (pressureHpa: number): number => Math.log(pressureHpa / 0.01) / LAYER_LN_P;

/** Only rows of one class are ever compared or merged: the pressures (0), or one quantity in one layer. */
export function classOf(table: ReportTable, row: number): number {
  const quantity = quantityOf(table, row);
  return quantity > PRESSURE ? quantity + QUANTITIES.length * Math.round(layerPosition(table.pressureHpa[row])) : 0;
}
