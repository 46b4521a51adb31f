// What a suite needs beyond a fresh clone. Where it is missing the suite skips and says why; under CI it fails.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, it } from 'vitest';
import { whyNoAddons } from '../../src/engine/compute/addons.ts';
import { sharedFile } from './shared-file.ts';

export { sharedFile };

export const findProgram = (name) =>
  (process.env.PATH ?? '')
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

export const findPython = (module) =>
  ['python3', '/usr/bin/python3'].find((python) => spawnSync(python, ['-c', `import ${module}`]).status === 0);

/** Each gives the reason why it is not met, or nothing. */
export const needs = {
  shared: (path) => (existsSync(sharedFile(path)) ? undefined : `the reference data ${sharedFile(path)} is missing`),
  program: (name) => (findProgram(name) ? undefined : `the program ${name} is not installed`),
  python: (module) => (findPython(module) ? undefined : `Python's ${module} is not installed`),
  native: () => whyNoAddons(),
};

/** `describe`, for a suite with requirements: `describeIf([needs.shared('pdaf')], 'LETKF', () => …)`. */
export function describeIf(requirements, name, suite) {
  const reasons = requirements.filter(Boolean).join('; ');
  if (!reasons) return describe(name, suite);
  return it(name, (context) => {
    if (process.env.CI) throw new Error(reasons);
    process.stderr.write(`Skipped "${name}": ${reasons}\n`);
    context.skip(reasons);
  });
}
