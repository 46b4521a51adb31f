import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import envPaths from 'env-paths';

function findPackageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, 'package.json'))) {
    if (dirname(folder) === folder) throw new Error('Windlass cannot find its own package.json. Reinstall it.');
    folder = dirname(folder);
  }
  return folder;
}

const packageRoot = findPackageRoot();
const userFolders = envPaths('windlass', { suffix: '' });

/** A file that ships with Windlass, whether this code runs from the sources or from the build. */
export function packageFile(...parts: string[]): string {
  return join(packageRoot, ...parts);
}

/** A file that can be computed or fetched again. */
export function cacheFile(...parts: string[]): string {
  return resolve(process.env.WINDLASS_CACHE || userFolders.cache, ...parts);
}

/** A file that Windlass keeps for the user outside any experiment they named. */
export function userDataFile(...parts: string[]): string {
  return join(process.env.WINDLASS_DATA || userFolders.data, ...parts);
}
