// What is compared with the ensemble. The three kinds of pressure are one quantity, as all become station pressures.
import type { ReportTable } from './report-table.ts';
import { isSupported } from './validity.ts';
import { UPPER_AIR_VARIABLES, VARIABLES } from './variables.ts';
import type { Quantity } from './variables/entry.ts';
import { PRESSURE_QUANTITY, type VARIABLE_TABLE } from './variables/table.ts';

type Stated = typeof PRESSURE_QUANTITY | Extract<(typeof VARIABLE_TABLE)[number], { kind: 'upperAir' }>;

export type QuantityName = Stated['name'];

/** The keys of the settings in which a source states its errors. */
export type SourceErrorKey = Stated['sourceError']['key'];

/** The pressure, and then the upper-air variables in the order of their codes. */
export const QUANTITIES = [PRESSURE_QUANTITY, ...UPPER_AIR_VARIABLES] as readonly (Quantity & {
  readonly name: QuantityName;
  readonly sourceError: { readonly key: SourceErrorKey };
})[];

/** The place of the pressure in `QUANTITIES`. */
export const PRESSURE = 0;

const QUANTITY_BY_CODE = VARIABLES.map(({ kind, name }) =>
  kind === 'pressure' ? PRESSURE : QUANTITIES.findIndex((quantity) => quantity.name === name),
);

/** The place of a row's quantity in `QUANTITIES`, or -1 if the row is not supported. */
export function quantityOf(table: ReportTable, row: number): number {
  return isSupported(table, row) ? QUANTITY_BY_CODE[table.variable[row]] : -1;
}

/** Narrow enough to keep the standard levels apart, of which 1000 and 925 hPa are the closest. */
const LAYER_LN_P = 0.075;

/** The level in units of a layer's depth, from 0 at the top. It is a whole number at a layer's centre. */
export const layerPosition = (pressureHpa: number): number => Math.log(pressureHpa / 0.01) / LAYER_LN_P;

/**
 * Rows are compared or merged only within a class. Class 0 is the pressures; any other is one quantity in one layer.
 */
export function classOf(table: ReportTable, row: number): number {
  const quantity = quantityOf(table, row);
  return quantity > PRESSURE ? quantity + QUANTITIES.length * Math.round(layerPosition(table.pressureHpa[row])) : 0;
}
