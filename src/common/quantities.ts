import type { QuantityName } from '../engine/observations/quantities.ts';

/** `factor` takes the engine's unit to the one shown. */
export const QUANTITY_LABELS: Record<QuantityName, { label: string; units: string; factor: number }> = {
  pressure: { label: 'Station pressure', units: 'hPa', factor: 1 },
  temperature: { label: 'Temperature', units: 'K', factor: 1 },
  u_component_of_wind: { label: 'Eastward wind', units: 'm/s', factor: 1 },
  v_component_of_wind: { label: 'Northward wind', units: 'm/s', factor: 1 },
  specific_humidity: { label: 'Specific humidity', units: 'g/kg', factor: 1000 },
};

export const unitsOf = (quantity: QuantityName): string => QUANTITY_LABELS[quantity].units;
