// The binding that the user has built. It lies in their data folder, since Windlass's own may be read-only.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeAtomically, writing } from '../../formats/files.ts';
import { removeFile } from '../../formats/moves.ts';
import { userDataFile } from '../../paths.ts';

export const PACKAGE = '@tensorflow/tfjs-node-gpu';

export interface BuiltBinding {
  readonly path: string;
  /** The folder of the libraries that it is linked to, unless the note of that was lost. */
  readonly libraries?: string;
}

export const bindingFolder = (): string => userDataFile('tensorflow', `${process.platform}-${process.arch}`);
const files = (): string[] => ['binding.node', 'libraries.txt'].map((name) => join(bindingFolder(), name));

export function builtBinding(): BuiltBinding | undefined {
  const [path, note] = files();
  if (!existsSync(path)) return undefined;
  return { path, libraries: existsSync(note) ? readFileSync(note, 'utf8') : undefined };
}

/** Processes that have loaded an earlier binding go on with it. */
export function keepBinding(addon: Uint8Array, libraries: string): void {
  const [path, note] = files();
  writeAtomically(path, addon);
  writeAtomically(note, libraries);
}

export function removeBinding(): void {
  for (const file of files()) writing(file, () => removeFile(file));
}
