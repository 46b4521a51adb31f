// The names of the model's variables, and the plain data that goes in and comes out.
import { InputError } from '../../errors.ts';
import { formatTime } from '../../formats/time.ts';
import { CONDENSATES, HUMIDITY } from '../dynamics/atmosphere.ts';

/** Fields at one time on the model's grid, under ERA5's long names and in SI units: [level, lon, lat] or [lon, lat]. */
export interface GridData {
  readonly timeMs: number;
  readonly fields: Readonly<Record<string, Float32Array>>;
}

/** In order of name, which is how the networks list them. */
export const TRACERS = [...CONDENSATES, HUMIDITY];

/** The variables on pressure levels, in the order of the decoder's outputs. `key` is their name inside the model. */
export const DATA_VARIABLES = [
  { name: 'temperature', key: 't', units: 'K' },
  ...TRACERS.map((name) => ({ name, key: name, units: 'kg kg**-1' })),
  { name: 'u_component_of_wind', key: 'u', units: 'm s**-1' },
  { name: 'v_component_of_wind', key: 'v', units: 'm s**-1' },
  { name: 'geopotential', key: 'z', units: 'm**2 s**-2' },
];

/** Their values are the same in SI units and in the model's. */
export const FORCING_UNITS: Readonly<Record<string, string>> = { sea_ice_cover: '1', sea_surface_temperature: 'K' };

/** The fields of a state, in the order of its channels. */
export const STATE_VARIABLES = ['vorticity', 'divergence', 'temperature_variation', ...TRACERS, 'log_surface_pressure'];

/** A `prediction_mask` that selects these fields and the tracers. */
export const predictionMask = (fields: Record<string, boolean>): Record<string, unknown> => ({
  ...fields,
  sim_time: false,
  tracers: Object.fromEntries(TRACERS.map((name) => [name, true])),
});

/** A field that the caller must have given, whole and without gaps. */
export function requireField({ timeMs, fields }: GridData, name: string, size: number): Float32Array {
  if (!Number.isFinite(timeMs)) throw new InputError(`The data that holds "${name}" needs a time, as timeMs.`);
  const values = fields[name] as Float32Array | undefined;
  const fault = (clause: string): InputError => new InputError(`"${name}" at ${formatTime(timeMs)} ${clause}.`);
  if (!values) throw fault('is missing, and the model needs it');
  if (values.length !== size) throw fault(`has ${values.length} values where the model's grid has ${size}. Regrid it`);
  if (!values.every(Number.isFinite)) throw fault('has missing values. Fill them, over land too');
  return values;
}
