// What a sonde would read in a member whose fields are on pressure or sigma levels.
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { conversionToSi } from '../models/gridded/quantities.ts';
import type { UpperAirVariable } from '../observations/variables/entry.ts';
import { levelsAround } from '../observations/variables/level-operators.ts';
import { samplerOf, type Field, type MemberValues, type Sampler } from './field.ts';
import { LEVEL_ROLES, type FieldRoles } from './identify.ts';
import { hpaScale, kelvinOf, verticalAxisOf } from './pressure-operator.ts';

/** Covers the rounding of levels to float32. */
export const SAME_LEVEL = 1e-6;

export interface FileLevelOperator {
  /** The observed field first. */
  readonly fields: readonly Field[];
  /** The pressures between which a member can be observed there, and its value in the variable's units. */
  forLevel(place: { lonDeg: number; latDeg: number; pressureHpa: number }): {
    span(member: MemberValues): { topHpa: number; groundHpa: number };
    value: Sampler;
  };
}

/** Converts a field of the files to the units that a model's field of that name has. */
export function toUnits(file: OpenDataset, field: Field, modelField: string): (value: number) => number {
  if (modelField === 'temperature') return kelvinOf(file, field);
  const { scale } = conversionToSi(file.path, modelField, field.units);
  return (value) => value * scale;
}

/** The operator for an upper-air variable, or else why there is none. It interpolates as the cycle's operator does. */
export function levelOperator(
  file: OpenDataset,
  roles: FieldRoles,
  { operator }: UpperAirVariable,
): FileLevelOperator | string {
  const role = operator.interpolates && LEVEL_ROLES[operator.interpolates.field];
  if (!operator.interpolates || !role) return 'an analysis of files has no operator for them';
  const { field: modelField, belowLowestLevel } = operator.interpolates;
  const { [role]: field, 'surface pressure': surface } = roles.fields;
  if (!field) return `the files have no field that is known to be the ${role}`;
  const levels = verticalAxisOf(file, field);
  // The label of a hybrid level is its pressure only over ground at 1000 hPa.
  if (!levels || levels.kind === 'hybrid') return `"${field.name}" is not on pressure or sigma levels`;
  const onSigma = levels.kind === 'sigma';
  if (onSigma && !surface)
    return `"${field.name}" is on sigma levels, but the files lack surface pressure (name it with --surface-pressure)`;

  const order = [...levels.nodes.keys()].sort((a, b) => levels.nodes[a] - levels.nodes[b]);
  const logNodes = order.map((layer) => Math.log(levels.nodes[layer]));
  const [highest, lowest] = [levels.nodes[order[0]], levels.nodes[order[order.length - 1]]];
  const toHpa = surface ? hpaScale(file, surface) : NaN;
  const convert = toUnits(file, field, modelField);
  return {
    fields: surface ? [field, surface] : [field],
    forLevel(place) {
      const logHpa = surface && samplerOf(surface, place, undefined, (value) => Math.log(value * toHpa));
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
          const value = samplerOf(field, place, layers, convert)(member);
          return node > lowest ? belowLowestLevel(value, lowest / node) : value;
        },
      };
    },
  };
}
