// The settings as a form. Its fields come from the schema, so a new setting needs no work here.
import { availableParallelism } from 'node:os';
import { Document } from 'yaml';
import type { z } from 'zod';
import { InputError } from '../../engine/errors.ts';
import { branchExperiment, inheritedSettings } from '../../engine/experiment/branch.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { changesBetween, type SettingChange } from '../../engine/experiment/provenance.ts';
import { incompatibleChanges, type SettingEdit } from '../../engine/experiment/settings/edit.ts';
import { settingsFaults, type SettingFault } from '../../engine/experiment/settings/faults.ts';
import { setIn } from '../../engine/experiment/settings/file.ts';
import { shapesAt, typesAt, type KeyPath } from '../../engine/experiment/settings/keys.ts';
import { localisationFaults, localisationWarning } from '../../engine/experiment/settings/localisation.ts';
import { withMethod } from '../../engine/experiment/settings/method-change.ts';
import { modelDefaults } from '../../engine/experiment/settings/model-defaults.ts';
import { isMapping, type Mapping } from '../../engine/experiment/settings/overlay.ts';
import { settingsSchema, type Settings } from '../../engine/experiment/settings/schema.ts';
import type { CommonSettings } from '../../engine/filters/method.ts';
import { formatTime } from '../../engine/formats/time.ts';
import { fixedKeysOf, isSameKind } from '../../engine/models/settings.ts';
import { DEFAULT_REACH_HOURS } from '../../engine/observations/sources/date-pattern.ts';
import type { RequestOf } from './requests.ts';

export interface SettingField {
  readonly path: KeyPath;
  /** A `section` can be there or not. Its own fields follow it if it is. */
  readonly kind: 'text' | 'number' | 'switch' | 'choice' | 'list' | 'numbers' | 'section';
  readonly choices?: readonly (string | number)[];
  readonly description: string;
  readonly value?: unknown;
  readonly isOptional: boolean;
  /** What holds while the setting is left out, where other settings or the machine decide it. */
  readonly inForce?: number | string;
  /** The stored ensemble depends on it. */
  readonly isFixed: boolean;
}

export interface SettingsForm {
  readonly fields: SettingField[];
  readonly faults: readonly SettingFault[];
  readonly changes: SettingChange[];
  /** On settings that can be used, but are unwise. */
  readonly warning?: string;
}

type Shape = z.core.JSONSchema.JSONSchema;

/** With some of the model's own, these are the settings that a stored ensemble depends on. */
const FIXED = ['start', 'members', 'initial', 'firstGuess'];
const KINDS: Partial<Record<string, SettingField['kind']>> = {
  number: 'number',
  integer: 'number',
  boolean: 'switch',
  array: 'list',
  object: 'section',
};

function kindAt(path: KeyPath, type: unknown = typesAt(path)[0]): SettingField['kind'] {
  const kind = KINDS[String(type)] ?? 'text';
  return kind === 'list' && kindAt([...path, 0]) === 'number' ? 'numbers' : kind;
}

/** The options of a method or a model go when it does. */
export function completeEdits(settings: Settings, edits: readonly SettingEdit[]): SettingEdit[] {
  // A rule of retention may be written as a lone number, which has no keys to set.
  const isInRule = edits.some(({ path }) => path[0] === 'retention' && path.length > 2);
  const spelledOut = isInRule ? [{ path: ['retention'], value: structuredClone(settings.retention) }] : [];
  return [...spelledOut, ...edits].map((edit) => {
    const key = edit.path.join('.');
    if (key === 'filter.method') return { path: ['filter'], value: withMethod(settings.filter, edit.value) };
    // In a typed file, a section that is only deleted would come back as the model's default.
    if (edit.value === undefined && key in (modelDefaults(settings, '.') ?? {})) return { ...edit, value: null };
    const isOtherModel = key === 'model.kind' && !isSameKind(settings.model, { kind: edit.value });
    return isOtherModel ? { path: ['model'], value: { kind: edit.value } } : edit;
  });
}

/** Of a union, the form whose constants the value has. */
function shapeFor(shapes: Shape[], value: Mapping): Shape {
  const fits = ({ properties = {} }: Shape): boolean =>
    Object.entries(properties).every(
      ([key, part]) => !isMapping(part) || !('const' in part) || part.const === value[key],
    );
  return shapes.find(fits) ?? shapes[0];
}

function fieldsOf(section: Shape, values: Mapping, above: KeyPath, fixed: readonly string[]): SettingField[] {
  return Object.entries(section.properties ?? {}).flatMap(([key, part]): SettingField[] => {
    const [shape, path, value] = [part as Shape, [...above, key], values[key]];
    const inner = (item: unknown, at: KeyPath): SettingField[] =>
      isMapping(item) ? fieldsOf(shapeFor(shape.properties ? [shape] : shapesAt(at), item), item, at, fixed) : [];
    // The blocks have a table of their own.
    if (key === 'formatVersion' || key === 'blocks') return [];
    if (key === 'sources') return (value as unknown[]).flatMap((source, n) => inner(source, [...path, n]));
    const choices = ('const' in shape ? shapesAt(path).map((other) => other.const) : shape.enum) as
      string[] | undefined;
    const kind = choices ? 'choice' : kindAt(path, shape.type);
    const field = {
      path,
      kind,
      choices,
      description: shape.description ?? '',
      value: kind === 'section' ? value !== undefined : value,
      isOptional: !section.required?.includes(key),
      isFixed: fixed.some((key) => `${path.join('.')}.`.startsWith(`${key}.`)),
    };
    if (kind !== 'section') return [field];
    return [...(field.isOptional ? [field] : []), ...inner(value, path)];
  });
}

function inForceAt({ timing, members, filter, quality }: Settings, path: KeyPath): SettingField['inForce'] {
  const errorsHpa = [quality.stationPressureErrorHpa, quality.altimeterErrorHpa, quality.seaLevelErrorHpa];
  const range = new Set([Math.min(...errorsHpa), Math.max(...errorsHpa)]);
  const { localisation }: CommonSettings = filter;
  const values: Record<string, SettingField['inForce']> = {
    tasks: Math.min(availableParallelism(), members),
    'timing.windowHours': timing.lengthHours,
    'filter.hybridKappa': members,
    'filter.localisation.support': localisation?.cutoff,
    'filter.localisation.vertical.support': localisation?.vertical?.cutoff,
    'sources.errorHpa': `${[...range].join(' to ')}, by kind`,
    'sources.reachHours': DEFAULT_REACH_HOURS,
  };
  return values[path.filter((key) => typeof key === 'string').join('.')];
}

function applied(settings: Settings, edits: readonly SettingEdit[]): Mapping {
  const document = new Document(settings, { aliasDuplicateObjects: false });
  for (const { path, value } of completeEdits(settings, edits)) setIn(document, path, value ?? undefined);
  return document.toJS();
}

/** A copy of an experiment may lack the checkpoint that says what its grid is. A run reports that. */
function gridFaults(settings: Settings, folder: ExperimentFolder): SettingFault[] {
  try {
    return localisationFaults(settings, folder.path);
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** The form as it would be after the edits. Nothing is written. */
export function settingsForm(folder: ExperimentFolder, { edits, branchMs }: RequestOf<'settingsForm'>): SettingsForm {
  const before = branchMs === undefined ? folder.settings() : inheritedSettings(folder, branchMs);
  const hasEnsemble = folder.cycleTimes().length > 0;
  const draft = applied(before, edits);
  const after = settingsSchema.safeParse(draft).data;
  const faults = after
    ? [...(hasEnsemble ? incompatibleChanges(before, after) : []), ...gridFaults(after, folder)]
    : settingsFaults(draft);
  // Defaults are filled in as far as the edits that are sound allow.
  const sound = edits.filter(({ path }) => !faults.some((fault) => fault.path.join() === path.join()));
  const shown = after ?? settingsSchema.safeParse(applied(before, sound)).data;
  const fixed = hasEnsemble ? [...FIXED, ...fixedKeysOf(before.model).map((key) => `model.${key}`)] : [];
  return {
    fields: fieldsOf(shapesAt([])[0], shown ?? draft, [], fixed).map((field) => ({
      ...field,
      inForce: inForceAt(shown ?? before, field.path),
    })),
    faults,
    warning: after && localisationWarning(after),
    changes: after ? changesBetween(before, after) : [],
  };
}

export async function branchWith(parent: ExperimentFolder, { timeMs, path, edits }: RequestOf<'branch'>) {
  const set = completeEdits(parent.settings(), edits).map(
    (edit) => `${edit.path.join('.')}=${JSON.stringify(edit.value ?? null)}`,
  );
  const warnings: string[] = [];
  const request = { cycle: formatTime(timeMs), set };
  const branch = await branchExperiment(parent, path, request, (message) => warnings.push(message));
  return { path: branch.path, warnings };
}
