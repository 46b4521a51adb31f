// Which fields an analysis of files reads and updates: those that the user names, or else those that are recognised.
import { InputError } from '../errors.ts';
import type { OpenDataset } from '../formats/netcdf/dataset.ts';
import { levelAxis } from '../models/gridded/netcdf-coordinates.ts';
import { FATE } from '../observations/fates.ts';
import { fieldOf, fieldsOf, type Field } from './field.ts';
import { identify, type FieldRole, type FieldRoles } from './identify.ts';
import type { Reports } from './reports.ts';

/** Names in the members' files. */
export interface FieldChoice {
  /** Those to update. */
  readonly variables?: readonly string[];
  readonly surfacePressure?: string;
  readonly seaLevelPressure?: string;
  /** Or "none", to compare station pressures with surface pressure as it is. */
  readonly orography?: string;
  readonly temperature?: string;
  /** The standard deviation of the error of a field's reports that give none. */
  readonly errors?: Readonly<Record<string, number>>;
}

export interface ChosenFields {
  readonly fields: readonly Field[];
  readonly named?: readonly Field[];
  readonly roles: FieldRoles;
  readonly ignoreHeights: boolean;
  readonly errors: Readonly<Record<string, number>>;
}

export function chooseFields(file: OpenDataset, choice: FieldChoice): ChosenFields {
  const { variables, errors = {} } = choice;
  const fields = fieldsOf(file);
  // Anything else among the variables fails with its reason.
  const find = (name: string): Field => fields.find((field) => field.name === name) ?? fieldOf(file, name);
  const named = variables && [...new Set(variables)].map(find);
  if (!fields.length) {
    throw new InputError(
      `${file.path}: it has no field on a latitude-longitude grid. Each needs a one-dimensional coordinate variable ` +
        'for both, with the units degrees_north and degrees_east.',
    );
  }
  Object.keys(errors).forEach(find);

  const isAtLevel = ({ name }: Field): boolean => /^(z|hgt)$/i.test(name) && levelAxis(file, name) !== undefined;
  const roles = identify(fields, isAtLevel);
  const ignoreHeights = choice.orography === 'none';
  const given: [FieldRole, string | undefined][] = [
    ['surface pressure', choice.surfacePressure],
    ['sea-level pressure', choice.seaLevelPressure],
    ['orography', ignoreHeights ? undefined : choice.orography],
    ['temperature', choice.temperature],
  ];
  for (const [role, name] of given) {
    if (name === undefined) continue;
    const field = (roles.fields[role] = find(name));
    roles.rivals[role] = undefined;
    if (role !== 'temperature' && field.layers.length > 1)
      throw new InputError(`${file.path}: "${name}" varies along ${field.layerDimensions[0]}, so it is no ${role}.`);
  }
  return { fields, named, roles, ignoreHeights, errors };
}

export function fieldsToUpdate(
  { fields, named, roles }: ChosenFields,
  { observedRows }: Reports,
  warn: (message: string) => void,
): readonly Field[] {
  const assimilated = observedRows.filter(({ feedback, row }) => feedback.fate[row] === FATE.assimilated);
  const observed = new Set(assimilated.map(({ field }) => field));
  if (named) {
    for (const field of observed) {
      if (named.includes(field)) continue;
      warn(`"${field.name}" is observed but not updated, so the feedback's analysis shows what it would have become.`);
    }
    return named;
  }
  for (const [role, rivals] of Object.entries(roles.rivals))
    if (rivals) warn(`The ${role} could be ${rivals.join(' or ')}, so none is taken for it. See --variables.`);
  const known = new Set(Object.values(roles.fields));
  return fields.filter((field) => observed.has(field) || (known.has(field) && field !== roles.fields.orography));
}
