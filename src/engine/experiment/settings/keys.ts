// The names and types that the schema allows at each place, for reading what users type and for naming near misses.
import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import type { LengthUnit } from '../../formats/lengths.ts';
import { isMapping } from './overlay.ts';
import { settingsSchema } from './schema.ts';

/** As in `['sources', 0, 'role']`. */
export type KeyPath = readonly (string | number)[];

type Shape = z.core.JSONSchema.JSONSchema;

let root: Shape | undefined;

const alternatives = (shape: unknown): Shape[] => {
  if (!isMapping(shape)) return [];
  const { oneOf, anyOf } = shape as Shape;
  return (oneOf ?? anyOf)?.flatMap(alternatives) ?? [shape as Shape];
};

/** Every form that the value at a place may have. */
export function shapesAt(path: KeyPath): Shape[] {
  root ??= z.toJSONSchema(settingsSchema, { unrepresentable: 'any' });
  return path.reduce(
    (shapes, key) => shapes.flatMap((shape) => alternatives(shape.items ?? shape.properties?.[key])),
    [root],
  );
}

/** JSON Schema's names: "string", "integer" and so on. */
export const typesAt = (path: KeyPath): string[] => shapesAt(path).flatMap(({ type }) => type ?? []);

/** If a setting is a horizontal length, the unit of its bare number. */
export const lengthUnitAt = (path: KeyPath): LengthUnit | undefined =>
  shapesAt(path).find(({ lengthUnit }) => lengthUnit)?.lengthUnit as LengthUnit | undefined;

/** The words that a setting takes, if it is a choice. */
export const choicesAt = (path: KeyPath): string[] => [
  ...new Set(shapesAt(path).flatMap((shape) => (shape.enum ?? [shape.const]).filter((one) => typeof one === 'string'))),
];

/** `filter.preset` is spent before the schema sees the filter. */
function keysAt(path: KeyPath): string[] {
  const keys = shapesAt(path).flatMap(({ properties = {} }) => Object.keys(properties));
  return [...new Set(keys), ...(path.join() === 'filter' ? ['preset'] : [])];
}

/** Every setting and section below a place. A list's entries stand as its first. */
export function allKeys(path: KeyPath = []): KeyPath[] {
  const below = typesAt(path).includes('array') ? [...path, 0] : path;
  return keysAt(below).flatMap((key) => [[...below, key], ...allKeys([...below, key])]);
}

const SYNONYMS: Record<string, string> = { url: 'path', address: 'path', file: 'path', folder: 'path', glob: 'path' };

const plain = (key: string | number): string => String(key).toLowerCase().replace(/[-_ ]/g, '');

/** The valid key most like an unknown one: a near one beside it, else its namesake elsewhere, else the least far. */
export function nearestKey(path: KeyPath): string | undefined {
  const [section, name] = [path.slice(0, -1), String(path[path.length - 1])];
  const typed = plain(name);
  const gap = (key: string): number => {
    if (SYNONYMS[typed] === key) return 0;
    const edits = distance(typed, plain(key));
    return typed.length > 2 && plain(key).includes(typed) ? Math.min(edits, 1.5) : edits;
  };
  const [beside] = keysAt(section)
    .filter((key) => key !== name)
    .sort((a, b) => gap(a) - gap(b));
  const namesake = allKeys().find(
    (keys) => keys.join() !== path.join() && [plain(keys[keys.length - 1]), plain(keys.join('.'))].includes(typed),
  );
  if (namesake && !(beside && gap(beside) <= 1)) return namesake.join('.');
  return beside && [...section, beside].join('.');
}

/** Whether some other model or method has this setting. */
export const isKeyElsewhere = (path: KeyPath): boolean => keysAt(path.slice(0, -1)).includes(String(path.at(-1)));
