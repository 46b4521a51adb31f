// What the application's process must set right because Electron, and not a shell, is its host.
import { homedir } from 'node:os';
import { delimiter, dirname, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { packageFile } from '../../engine/paths.ts';
import type { Opening } from '../service/service.ts';
import { EXPERIMENT_SWITCH, START_SWITCH } from './channels.ts';

/** Where Homebrew and MacPorts put ecCodes and compilers. An application that the Finder starts has none on its PATH. */
const MAC_PROGRAM_FOLDERS = ['/opt/homebrew/bin', '/usr/local/bin', '/opt/local/bin'];

/**
 * The experiment that the command names, by our switch or as a plain path. Chromium's own switches are among the
 * words, and so may be the application's own folder.
 */
export function openingOf(words: string[]): Opening {
  const { values, positionals } = parseArgs({ args: words, strict: false });
  const given = values[EXPERIMENT_SWITCH];
  const path = typeof given === 'string' ? given : positionals.find((word) => resolve(word) !== packageFile());
  return { path: path && resolve(path), start: Boolean(values[START_SWITCH]) };
}

export function withMacPrograms(path = ''): string {
  return [...new Set([...path.split(delimiter).filter(Boolean), ...MAC_PROGRAM_FOLDERS])].join(delimiter);
}

/** Makes the process behave as one that a shell has started. Relative paths must be resolved before this. */
export function settleIn(): void {
  // Otherwise Electron takes any of the user's paths with ".asar" in it for an archive.
  process.noAsar = true;
  // The terminal may close before the window does, and Electron would show each failed write in an error box.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  if (process.platform === 'darwin') process.env.PATH = withMacPrograms(process.env.PATH);
  // An icon starts the application in the root or in its own folder, where no user means a relative path to lead.
  if ([resolve('/'), dirname(process.execPath)].includes(process.cwd())) process.chdir(homedir());
}
