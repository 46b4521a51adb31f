// Checks settings, and says what is wrong with each key.
import type { z } from 'zod';
import { InputError } from '../../errors.ts';
import { formatKm } from '../../formats/lengths.ts';
import { choicesAt, isKeyElsewhere, lengthUnitAt, nearestKey, type KeyPath } from './keys.ts';
import { settingsSchema, type Settings } from './schema.ts';

export interface SettingFault {
  readonly path: KeyPath;
  /** With no full stop, and no key: it can stand beside a field. */
  readonly message: string;
}

/** Says where the user wrote a setting. */
export type PlaceOf = (path: KeyPath) => string;

export class SettingsError extends InputError {
  constructor(
    readonly faults: readonly SettingFault[],
    placeOf: PlaceOf,
  ) {
    const line = ({ path, message }: SettingFault): string =>
      `${[placeOf(path), path.join('.'), message].filter(Boolean).join(': ')}${message.endsWith('?') ? '' : '.'}`;
    super(faults.map(line).join('\n'));
  }
}

function unknownKey(path: KeyPath): SettingFault {
  const nearest = nearestKey(path);
  const hint = nearest ? `. Did you mean ${nearest}?` : '';
  return { path, message: `there is no such setting (docs/settings.md lists them)${hint}` };
}

/** The user may have forgotten to name the kind, and then deleting the setting would give them the default kind. */
function foreignKey(path: KeyPath): SettingFault {
  const [section] = path;
  const remedy = choicesAt([section, 'kind']).length ? `Name that kind in ${section}.kind, or delete it` : 'Delete it';
  return { path, message: `it belongs to another kind of ${section}. ${remedy}` };
}

const KINDS: Record<string, string> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list, as in [a, b]',
  object: 'settings of the form "key: value", indented below it',
};

function wrongType(expected: string, input: unknown): string {
  if (input === undefined) return 'it is missing';
  if (input === null) return 'it has no value. Give one, or delete the line';
  const found = typeof input === 'object' ? (Array.isArray(input) ? 'a list' : 'settings') : JSON.stringify(input);
  const hint = /^"-?[\d.,' ]*\d[,' ]\d[\d.,]*"$/.test(found) ? '. Write a decimal point, and no other separator' : '';
  return `expected ${KINDS[expected] ?? expected}, not ${found}${hint}`;
}

function faultsOf(issue: z.core.$ZodIssue): SettingFault[] {
  const path = issue.path as KeyPath;
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map((key) => (isKeyElsewhere([...path, key]) ? foreignKey : unknownKey)([...path, key]));
  }
  const unit = lengthUnitAt(path);
  if (issue.code === 'invalid_type')
    return [{ path, message: wrongType(unit ? 'a length, as in 1500 km' : issue.expected, issue.input) }];
  if (unit && (issue.code === 'too_small' || issue.code === 'too_big')) {
    const [bound, limit] =
      issue.code === 'too_big' ? ['at most', issue.maximum] : [issue.inclusive ? 'at least' : 'over', issue.minimum];
    return [
      {
        path,
        message: `expected ${bound} ${formatKm(Number(limit), unit)}, not ${formatKm(Number(issue.input), unit)}`,
      },
    ];
  }
  if (issue.code === 'invalid_union' && choicesAt(path).length)
    return [{ path, message: `expected ${choicesAt(path).join(' or ')}` }];
  if (issue.message.includes('has no such option') && !isKeyElsewhere(path)) return [unknownKey(path)];
  return [{ path, message: issue.message.replace(/^Invalid \w+: /, '').replace(/\.$/, '') }];
}

/** Checks settings and fills in the defaults. */
export function parseSettings(input: unknown, placeOf: PlaceOf): Settings {
  const result = settingsSchema.safeParse(input, { reportInput: true });
  if (result.success) return result.data;
  throw new SettingsError(result.error.issues.flatMap(faultsOf), placeOf);
}

/** What is wrong with settings, if anything. */
export function settingsFaults(input: unknown): SettingFault[] {
  return settingsSchema.safeParse(input, { reportInput: true }).error?.issues.flatMap(faultsOf) ?? [];
}
