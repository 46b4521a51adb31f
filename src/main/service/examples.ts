import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createExperiment } from '../../engine/experiment/create.ts';
import { SETTINGS_FILE } from '../../engine/experiment/folder.ts';
import { userDataFile } from '../../engine/paths.ts';
import type { ExampleName } from './requests.ts';

export const isExperiment = (path: string): boolean => existsSync(join(path, SETTINGS_FILE));

/** The user's own copy of an example, made if it is absent. */
export async function ensureExample(name: ExampleName): Promise<{ path: string; warnings: string[] }> {
  const path = userDataFile('examples', name);
  const warnings: string[] = [];
  if (!isExperiment(path)) await createExperiment(path, { example: name }, (message) => warnings.push(message));
  return { path, warnings };
}
