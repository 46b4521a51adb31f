// The files that a path stands for, in order of name, so that every machine sees the same rows first.
import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { globSync } from 'tinyglobby';
import { InputError, messageOf } from '../../errors.ts';
import { anyDate, hasDate, isAddress, namesFor, type DatedName, type DateSettings } from './date-pattern.ts';
import type { Span } from './feed.ts';

export interface Listed {
  readonly path: string;
  /** It was found in a folder or by a glob, and so may be something other than reports. */
  readonly isFound?: boolean;
  readonly date?: DatedName;
}

/** Hidden files, editors' copies, and the names under which programs write a file before it is whole. */
const PASSED_OVER = /^\.|^~\$|~$|\.(part|partial|tmp|crdownload|filepart)$/i;
const GLOB = /[*?[{]/;

/** A path that cannot be examined is left to the reader of files, which says why. */
function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** An experiment inside the folder is left out, or its downloads would be read twice. */
function filesUnder(folder: string, seen = new Set<string>()): string[] {
  let entries;
  try {
    if (seen.has(realpathSync(folder))) return [];
    seen.add(realpathSync(folder));
    entries = readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    throw new InputError(`${folder}: the folder cannot be listed (${messageOf(error)}). Check its permissions.`);
  }
  if (seen.size > 1 && entries.some(({ name }) => name === 'experiment.yaml')) return [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (PASSED_OVER.test(entry.name)) return [];
    if (entry.isDirectory() || (entry.isSymbolicLink() && isFolder(path))) return filesUnder(path, seen);
    return entry.isFile() || entry.isSymbolicLink() ? path : [];
  });
}

/** What exists is taken as it is written, so a folder may be called "data [old]". The rest has forward slashes. */
function splitPath(path: string): { base: string; rest: string } {
  let base = path;
  while (!existsSync(base) && dirname(base) !== base) base = dirname(base);
  return { base, rest: relative(base, path).split(sep).join('/') };
}

function matches(base: string, pattern: string): Listed[] {
  const path = join(base, pattern);
  const found = (paths: string[]): Listed[] => paths.sort().map((one) => ({ path: one, isFound: true }));
  if (existsSync(path)) return isFolder(path) ? found(filesUnder(path)) : [{ path }];
  if (!GLOB.test(pattern)) return [];
  const options = { cwd: base, onlyFiles: false, expandDirectories: false };
  const paths = globSync(pattern.replace(/[()!+@|]/g, '\\$&'), options)
    .filter((name) => !PASSED_OVER.test(basename(name)))
    .map((name) => join(base, name))
    .flatMap((one) => (isFolder(one) ? filesUnder(one) : one));
  return found([...new Set(paths)]);
}

export const isDated = (path: string): boolean => hasDate(splitPath(path).rest);

/** One file or one folder: no pattern, and no address. */
export const isPlainPath = (path: string): boolean =>
  !isAddress(path) && !isDated(path) && !GLOB.test(splitPath(path).rest);

/** A path with a date gives only the files near the window, of which there may be none. Any other gives some. */
export function listFiles(path: string, window: Span, settings: DateSettings): Listed[] {
  const { base, rest } = splitPath(path);
  if (!hasDate(rest) && !GLOB.test(rest)) return rest ? [{ path }] : matches(base, '');
  const [first] = rest.split('/');
  if (!hasDate(first) && !GLOB.test(first))
    throw new InputError(`${join(base, first)}: no such folder. Check the path.`);
  if (hasDate(rest) && Number.isFinite(window.toMs - window.fromMs)) {
    return namesFor(rest, window.fromMs, window.toMs, settings).flatMap((date) =>
      matches(base, date.name).map((file) => ({ ...file, date })),
    );
  }
  const files = matches(base, hasDate(rest) ? anyDate(rest) : rest);
  if (files.length) return files;
  throw new InputError(`${path}: no file matches. Check the path: a date in it is written as in %Y%m%d%H.`);
}
