// Starts Electron from plain Node, and tells why if it cannot.
import { execFile, spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { codeOf } from '../../engine/errors.ts';
import { packageFile } from '../../engine/paths.ts';
import type { Opening } from '../service/service.ts';
import { EXPERIMENT_SWITCH, READY_LINE, START_SWITCH } from './channels.ts';

/** Its message is the reason, on one line. */
export class NoDesktop extends Error {}

const DOWNLOAD_LIMIT_MS = 90_000;
const START_LIMIT_MS = 60_000;
const KEPT_OUTPUT_CHARACTERS = 2000;

export function hasDisplay(): boolean {
  const { DISPLAY, WAYLAND_DISPLAY } = process.env;
  return ['darwin', 'win32'].includes(process.platform) || Boolean(DISPLAY || WAYLAND_DISPLAY);
}

function resolveInElectron(file: string): string {
  try {
    return createRequire(import.meta.url).resolve(`electron/${file}`);
  } catch {
    throw new NoDesktop(
      'the electron package is not installed; "npm install electron" beside Windlass adds the window',
    );
  }
}

/** Loading the package downloads a missing binary, noisily and without a time limit. So children do it. */
async function findBinary(): Promise<string> {
  const [installer, entry] = ['install.js', 'index.js'].map(resolveInElectron);
  const node = (...words: string[]) => promisify(execFile)(process.execPath, words, { timeout: DOWNLOAD_LIMIT_MS });
  try {
    // Run directly, so that the time limit ends the download itself and not only a process that waits for it.
    if (!process.env.ELECTRON_OVERRIDE_DIST_PATH) await node(installer);
    const { stdout } = await node('--print', 'require(process.argv[1])', entry);
    return stdout.trim().replace(/^.*\n/s, '');
  } catch {
    throw new NoDesktop('its binary could not be downloaded; "npx install-electron" tries again');
  }
}

/** Settles when the window has been closed. Fails with `NoDesktop` if it never opened. */
export async function runDesktop({ path, start }: Opening): Promise<void> {
  if (!hasDisplay()) throw new NoDesktop('there is no display');
  const switches = [path && `--${EXPERIMENT_SWITCH}=${path}`, start && `--${START_SWITCH}`];
  const child = spawn(await findBinary(), [packageFile(), ...switches.filter((word) => typeof word === 'string')], {
    // The terminals of some editors set this, and Electron would then be plain Node.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
    stdio: ['ignore', 'pipe', 'pipe'],
  });

  let output = '';
  let opened = false;
  let interrupted = false;
  let fault: string | undefined;
  const timer = setTimeout(() => {
    fault = `no window opened within ${START_LIMIT_MS / 1000} s`;
    child.kill('SIGKILL');
  }, START_LIMIT_MS);
  const keep = (text: string): void => {
    output += text;
    opened ||= output.includes(READY_LINE);
    output = output.slice(-KEPT_OUTPUT_CHARACTERS);
    if (opened) clearTimeout(timer);
  };
  const interrupt = (): void => {
    interrupted = true;
    child.kill();
  };
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', keep);
  child.on('error', (error) => (fault = `its binary cannot be run: ${codeOf(error)}`));
  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);

  const ending = await new Promise((resolve) => child.on('close', (code, signal) => resolve(signal ?? code)));
  clearTimeout(timer);
  process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  if (interrupted || (opened && ending === 0)) return;
  const lastLine = output.replace(READY_LINE, '').trim().replace(/^.*\n/s, '');
  const how = `ended with ${typeof ending === 'number' ? 'code ' : ''}${ending}${lastLine && `: ${lastLine}`}`;
  throw opened ? new Error(`The window ${how}`) : new NoDesktop(fault ?? `it ${how}`);
}
