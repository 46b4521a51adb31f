// What a sonde would read in a member whose fields are on pressure or sigma levels.
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { conversionToSi } from '../models/gridded/quantities.ts';
import { levelsAround } from '../observations/operator.ts';
import { groundTemperatureK } from '../observations/pressure.ts';
import { TEMPERATURE, VARIABLES } from '../observations/variables.ts';
import { probeOf, type Field, type MemberValues, type Probe } from './field.ts';
import type { Role, Roles } from './identify.ts';
import { hpaScale, kelvinOf, levelsOf } from './pressure-operator.ts';

const ROLES: Readonly<Record<string, Role>> = {
  temperature: 'temperature',
  u_component_of_wind: 'eastward wind',
  v_component_of_wind: 'northward wind',
  specific_humidity: 'specific humidity',
};

/** Covers the rounding of levels to float32. */
const SAME_LEVEL = 1e-6;

export interface LevelOperator {
  /** The observed field first. */
  readonly fields: readonly Field[];
  /** The pressures between which a member can be observed there, and its value in the variable's units. */
  forLevel(place: { lonDeg: number; latDeg: number; pressureHpa: number }): {
    span(member: MemberValues): { topHpa: number; groundHpa: number };
    value: Probe;
  };
}

function toUnits(file: OpenDataset, field: Field, variable: number): (value: number) => number {
  if (variable === TEMPERATURE) return kelvinOf(file, field);
  const { scale } = conversionToSi(file.path, VARIABLES[variable].name, field.units);
  return (value) => value * scale;
}

/** The operator for an upper-air variable, by its place in `VARIABLES`, or else why there is none. */
export function levelOperator(file: OpenDataset, roles: Roles, variable: number): LevelOperator | string {
  const role = ROLES[VARIABLES[variable].name];
  const { [role]: field, 'surface pressure': surface } = roles.fields;
  if (!field) return `the files have no field that is known to be the ${role}`;
  const levels = levelsOf(file, field);
  // The label of a hybrid level is its pressure only over ground at 1000 hPa.
  if (!levels || levels.kind === 'hybrid') return `"${field.name}" is not on pressure or sigma levels`;
  const onSigma = levels.kind === 'sigma';
  if (onSigma && !surface)
    return `"${field.name}" is on sigma levels, but the files lack surface pressure (name it with --surface-pressure)`;

  const order = [...levels.nodes.keys()].sort((a, b) => levels.nodes[a] - levels.nodes[b]);
  const logNodes = order.map((layer) => Math.log(levels.nodes[layer]));
  const [highest, lowest] = [levels.nodes[order[0]], levels.nodes[order[order.length - 1]]];
  const toHpa = surface ? hpaScale(file, surface) : NaN;
  const convert = toUnits(file, field, variable);
  return {
    fields: surface ? [field, surface] : [field],
    forLevel(place) {
      const logHpa = surface && probeOf(surface, place, undefined, (value) => Math.log(value * toHpa));
      const groundOf = (member: MemberValues): number => (logHpa ? Math.exp(logHpa(member)) : Infinity);
      return {
        span(member) {
          const groundHpa = groundOf(member);
          if (onSigma) return { topHpa: highest * groundHpa, groundHpa };
          return { topHpa: highest * (1 - SAME_LEVEL), groundHpa: Math.min(groundHpa, lowest * (1 + SAME_LEVEL)) };
        },
        value(member) {
          const node = place.pressureHpa / (onSigma ? groundOf(member) : 1);
          const { upper, share } = order.length > 1 ? levelsAround(logNodes, Math.log(node)) : { upper: 0, share: 0 };
          const layers = [[order[upper], 1 - share] as const, ...(share ? [[order[upper + 1], share] as const] : [])];
          const value = probeOf(field, place, layers, convert)(member);
          return variable === TEMPERATURE && node > lowest ? groundTemperatureK(value, lowest / node) : value;
        },
      };
    },
  };
}
