// Which fields are which, by their usual names or their standard_name.
import { quantityNamed } from '../models/gridded/quantities.ts';
import { findVariable, SEA_LEVEL_PRESSURE, STATION_PRESSURE } from '../observations/variables.ts';
import type { Field } from './field.ts';

type Test = (lowerCaseName: string) => boolean;

const among =
  (...names: string[]): Test =>
  (name) =>
    names.includes(name);
const aloft =
  (quantity: string, ...names: string[]): Test =>
  (name) =>
    quantityNamed(name, true) === quantity || names.includes(name);

const ROLES = {
  'surface pressure': (name) => findVariable(name) === STATION_PRESSURE || ['sp', 'pressfc', 'aps'].includes(name),
  'sea-level pressure': (name) =>
    findVariable(name) === SEA_LEVEL_PRESSURE || ['prmsl', 'air_pressure_at_sea_level'].includes(name),
  orography: among(
    ...['orog', 'orography', 'surface_altitude', 'topo', 'topography', 'zs', 'zsfc', 'hsurf', 'hgtsfc', 'hgt'],
    ...['surface_geopotential', 'geopotential_at_surface', 'phis', 'geosp', 'z'],
  ),
  'eastward wind': aloft('u_component_of_wind'),
  'northward wind': aloft('v_component_of_wind'),
  temperature: aloft('temperature'),
  'specific humidity': aloft('specific_humidity'),
  'relative humidity': aloft('relative_humidity'),
  '10 m eastward wind': among('u10', '10u', 'uas', '10m_u_component_of_wind'),
  '10 m northward wind': among('v10', '10v', 'vas', '10m_v_component_of_wind'),
  '2 m temperature': (name) => quantityNamed(name, false) === '2m_temperature' || ['t2', 'trefht'].includes(name),
} satisfies Record<string, Test>;

export type FieldRole = keyof typeof ROLES;

/** The roles of the fields that upper-air reports can be compared with, by the names that a model has for them. */
export const LEVEL_ROLES: Readonly<Partial<Record<string, FieldRole>>> = {
  temperature: 'temperature',
  u_component_of_wind: 'eastward wind',
  v_component_of_wind: 'northward wind',
  specific_humidity: 'specific humidity',
};

const ROLE_NAMES = Object.keys(ROLES) as FieldRole[];
const SURFACE_ROLES: FieldRole[] = ['surface pressure', 'sea-level pressure', 'orography'];

/** The field that has each role. `rivals` are the names of those among which nothing decides. */
export interface FieldRoles {
  readonly fields: Partial<Record<FieldRole, Field>>;
  readonly rivals: Partial<Record<FieldRole, string[]>>;
}

/** A stated standard name outranks a short name that happens to be usual, as `t` for sea_water_temperature. */
function roleOf(field: Field): { role?: FieldRole; byName: boolean } {
  const named = (name: unknown): FieldRole | undefined =>
    ROLE_NAMES.find(
      (role) => ROLES[role](String(name).toLowerCase()) && (field.layers.length === 1 || !SURFACE_ROLES.includes(role)),
    );
  const { standard_name: standard } = field.attributes;
  const usual = /^(sea_water|sea_ice|soil)_|_sea_water_/.test(String(standard)) ? undefined : named(field.name);
  return { role: usual ?? named(standard), byName: usual !== undefined };
}

/** `z` and `hgt` are the ground only where they are no geopotential at a level, as `isAtLevel` tells. */
export function identify(fields: readonly Field[], isAtLevel: (field: Field) => boolean): FieldRoles {
  const roles: FieldRoles = { fields: {}, rivals: {} };
  const known = fields.map((field) => ({ field, ...roleOf(field) }));
  for (const role of ROLE_NAMES) {
    const all = known.filter((entry) => entry.role === role && !(role === 'orography' && isAtLevel(entry.field)));
    // Spreads, tendencies and the like carry their variable's standard name.
    const best = all.some(({ byName }) => byName) ? all.filter(({ byName }) => byName) : all;
    if (best.length === 1) roles.fields[role] = best[0].field;
    if (best.length > 1) roles.rivals[role] = best.map(({ field }) => field.name);
  }
  return roles;
}
