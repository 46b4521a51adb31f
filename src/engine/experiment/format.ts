import { InputError } from '../errors.ts';

/** Of everything that an experiment stores. docs/files.md describes each version. */
export const FORMAT_VERSION = 1;

export class NewerFormatError extends InputError {}

/** Refuses what a later release wrote, before anything is made of its content. */
export function checkFormatVersion(path: string, version: unknown): void {
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    throw new NewerFormatError(
      `${path}: its format version is ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Windlass.`,
    );
  }
}
