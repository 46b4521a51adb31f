// A surface is all that users' programs can name, as a flat table. A key is a path with spaces between its parts, such
// as "export --what", and its entry says what is promised there.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parse, stringify } from 'yaml';

const show = (value) => JSON.stringify(value) ?? 'not set';

/** Each says whether a property still allows all that it allowed. Any other property must stay as it was. */
const STILL_ALLOWS = {
  types: (was = [], now = []) =>
    now.includes('any') || was.every((type) => now.includes(type) || (type === 'integer' && now.includes('number'))),
  choices: (was, now) => !now || Boolean(was?.every((choice) => now.includes(choice))),
  required: (was, now) => was || !now,
  repeatable: (was, now) => !was || now,
  short: (was, now) => !was || was === now,
  units: (was, now) => !was || was === now,
  least: (was = -Infinity, now = -Infinity) => now <= was,
  above: (was = -Infinity, now = -Infinity) => now <= was,
  most: (was = Infinity, now = Infinity) => now >= was,
  below: (was = Infinity, now = Infinity) => now >= was,
};

/** Describes each way in which the present surface fails a program that was written for the released one. */
export function breaksBetween(released, present) {
  const changed = Object.entries(released).flatMap(([key, was]) => {
    const now = present[key];
    if (!now) return `${key}: it is gone`;
    return Object.keys({ ...was, ...now })
      .filter((name) => !(STILL_ALLOWS[name] ?? isDeepStrictEqual)(was[name], now[name]))
      .map((name) => `${key}: ${name} was ${show(was[name])}, and is ${show(now[name])}`);
  });
  const demanded = Object.keys(present)
    .filter((key) => present[key].required && !released[key] && released[key.replace(/ \S+$/, '')])
    .map((key) => `${key}: it is new, and required`);
  return [...changed, ...demanded];
}

/** Adds to a key's entry. Where a value has several forms, their types and choices are joined. */
export function note(surface, key, entry = {}) {
  const known = (surface[key] ??= {});
  for (const [name, value] of Object.entries(entry)) {
    if (value === undefined || value === false) continue;
    known[name] = ['types', 'choices'].includes(name) ? [...new Set([...(known[name] ?? []), ...value])] : value;
  }
}

/** Notes every key of a JSON value. A list's items share the key "(item)". */
export function noteJson(surface, key, value) {
  if (value === null) return note(surface, key);
  note(surface, key, { types: [Array.isArray(value) ? 'array' : typeof value] });
  if (typeof value !== 'object') return;
  for (const [name, inner] of Object.entries(value))
    noteJson(surface, `${key} ${Array.isArray(value) ? '(item)' : name}`, inner);
}

export const releaseFolder = (release) => join(import.meta.dirname, release);

export const pinnedReleases = () =>
  readdirSync(import.meta.dirname, { withFileTypes: true }).flatMap((entry) => (entry.isDirectory() ? entry.name : []));

export const readPins = (release, name) => parse(readFileSync(join(releaseFolder(release), `${name}.pins`), 'utf8'));

/** The file is YAML with one entry on each line. */
export function writePins(release, name, surface) {
  const flat = (value) => stringify(value, { collectionStyle: 'flow', lineWidth: 0 }).trim();
  const lines = Object.entries(surface).map(([key, entry]) => `${flat(key)}: ${flat(entry)}\n`);
  const heading = `# What release ${release} promised. It was written by test/released/pin-release.ts, and is never edited.\n`;
  writeFileSync(join(releaseFolder(release), `${name}.pins`), heading + lines.join(''));
}
