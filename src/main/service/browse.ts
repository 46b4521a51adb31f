// The names in a folder, for the picker that takes the place of a native dialog in a browser.
import { readdir, stat } from 'node:fs/promises';
import { dirname, join, resolve, sep } from 'node:path';
import { codeOf, InputError } from '../../engine/errors.ts';
import { SETTINGS_FILE } from '../../engine/experiment/folder.ts';

export interface FolderEntry {
  readonly name: string;
  readonly path: string;
  readonly kind: 'experiment' | 'folder' | 'file';
  readonly bytes: number;
}

const MOST_ENTRIES = 5000;

const statOf = (path: string) => stat(path).catch(() => undefined);

async function entryOf(folder: string, name: string): Promise<FolderEntry> {
  const path = join(folder, name);
  const found = await statOf(path);
  if (!found?.isDirectory()) return { name, path, kind: 'file', bytes: found?.size ?? 0 };
  return { name, path, kind: (await statOf(join(path, SETTINGS_FILE))) ? 'experiment' : 'folder', bytes: 0 };
}

/** A path that nothing has yet, with a number after it if need be. */
export async function freePath(wanted: string): Promise<string> {
  let path = wanted;
  for (let n = 2; await statOf(path); n++) path = `${wanted}-${n}`;
  return path;
}

/** Of the nearest folder that exists at or above a path. Hidden names are left out, and folders come first. */
export async function listFolder(wanted = '.') {
  const asked = resolve(wanted);
  let path = asked;
  while (!(await statOf(path))?.isDirectory() && dirname(path) !== path) path = dirname(path);
  const all = await readdir(path).catch((error: unknown) => {
    throw new InputError(`${path}: the folder cannot be listed (${codeOf(error)}). Check its permissions.`);
  });
  const names = all.filter((name) => !name.startsWith('.')).sort(new Intl.Collator('en', { numeric: true }).compare);
  const entries = await Promise.all(names.slice(0, MOST_ENTRIES).map((name) => entryOf(path, name)));
  return {
    asked,
    path,
    isExperiment: names.includes(SETTINGS_FILE),
    /** What a name follows. */
    prefix: join(path, sep),
    parent: dirname(path) === path ? null : dirname(path),
    entries: entries.sort((a, b) => Number(a.kind === 'file') - Number(b.kind === 'file')),
    omitted: Math.max(0, names.length - MOST_ENTRIES),
  };
}
