// How the console and the report show the observed quantities.
import { QUANTITIES, type QuantityName } from '../engine/observations/quantities.ts';
import type { Quantity } from '../engine/observations/variables/entry.ts';

export const QUANTITY_LABELS = Object.fromEntries(QUANTITIES.map(({ name, shown }) => [name, shown])) as Record<
  QuantityName,
  Quantity['shown']
>;

export const unitsOf = (quantity: QuantityName): string => QUANTITY_LABELS[quantity].units;

/** The settings in which a source states its errors. */
export const SOURCE_ERROR_KEYS = [...new Set(QUANTITIES.map(({ sourceError }) => sourceError.key))];
