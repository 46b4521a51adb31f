// Starts Electron from plain Node, and tells why if it cannot.
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { MINUTE_MS } from '../../engine/constants.ts';
import { codeOf, messageOf } from '../../engine/errors.ts';
import { packageFile } from '../../engine/paths.ts';
import type { Opening } from '../service/service.ts';
import { EXPERIMENT_SWITCH, READY_LINE, START_SWITCH } from './channels.ts';
import { installElectron } from './install.ts';
import { SANDBOX_OFF, sandboxFault, type SandboxFault } from './sandbox.ts';

/** Its message is the reason, on one line. */
export class NoDesktop extends Error {
  constructor(
    reason: string,
    /** Whole sentences, and commands on lines of their own. */
    readonly remedy?: string,
  ) {
    super(reason);
  }
}

const START_LIMIT_MS = MINUTE_MS;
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

async function download(installer: string): Promise<void> {
  const stopped = new AbortController();
  const stop = (): void => stopped.abort();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  try {
    await installElectron(installer, { signal: stopped.signal });
  } catch (error) {
    if (!stopped.signal.aborted) {
      throw new NoDesktop(
        `its binary could not be installed: ${messageOf(error)}`,
        'The next start tries again. HTTPS_PROXY names a proxy for the download, and ELECTRON_MIRROR another source.',
      );
    }
  } finally {
    process.off('SIGINT', stop).off('SIGTERM', stop);
  }
  if (stopped.signal.aborted) throw new Error('Stopped before the window opened.');
}

/** Loading the package would download a missing binary, with no proxy and no limit. So it is installed first. */
async function findBinary(): Promise<string> {
  // The desktop package's command line is Electron already, and has no package of that name.
  if (process.versions.electron) return process.execPath;
  const [installer, entry] = ['install.js', 'index.js'].map(resolveInElectron);
  if (!process.env.ELECTRON_OVERRIDE_DIST_PATH) await download(installer);
  try {
    return createRequire(import.meta.url)(entry) as string;
  } catch (error) {
    throw new NoDesktop(messageOf(error));
  }
}

/** Settles when the window has been closed. Fails with `NoDesktop` if it never opened. */
export async function runDesktop({ path, start }: Opening): Promise<void> {
  if (!hasDisplay()) throw new NoDesktop('there is no display');
  const switches = [path && `--${EXPERIMENT_SWITCH}=${path}`, start && `--${START_SWITCH}`];
  const binary = await findBinary();
  if (process.env.ELECTRON_DISABLE_SANDBOX !== undefined)
    console.error(`${SANDBOX_OFF}, because ELECTRON_DISABLE_SANDBOX is set.`);
  const child = spawn(binary, [packageFile(), ...switches.filter((word) => typeof word === 'string')], {
    // The terminals of some editors set this, and Electron would then be plain Node.
    env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined },
    stdio: ['ignore', 'pipe', 'pipe'],
  });

  let output = '';
  let opened = false;
  let interrupted = false;
  let fault: string | undefined;
  let sandbox: SandboxFault | undefined;
  const timer = setTimeout(() => {
    fault = `no window opened within ${START_LIMIT_MS / 1000} s`;
    child.kill('SIGKILL');
  }, START_LIMIT_MS);
  const keep = (text: string): void => {
    output += text;
    opened ||= output.includes(READY_LINE);
    if (!opened) sandbox ??= sandboxFault(output, binary);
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
  if (!opened && sandbox) throw new NoDesktop(sandbox.reason, sandbox.remedy);
  const lastLine = output.replace(READY_LINE, '').trim().replace(/^.*\n/s, '');
  const how = `ended with ${typeof ending === 'number' ? 'code ' : ''}${ending}${lastLine && `: ${lastLine}`}`;
  throw opened ? new Error(`The window ${how}`) : new NoDesktop(fault ?? `it ${how}`);
}
