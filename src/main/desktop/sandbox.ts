// Why Chromium's sandbox cannot start on Linux, and what the user can do about it. Windlass never turns it off.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';

export interface SandboxFault {
  /** On one line. */
  readonly reason: string;
  readonly remedy: string;
}

const AS_ROOT = /Running as root without --no-sandbox/;
const NO_NAMESPACES = /SUID sandbox helper binary|No usable sandbox|Failed to move to new namespace/;

const forShell = (text: string): string => `'${text.replaceAll("'", `'\\''`)}'`;

/** AppArmor reads a path as a pattern, even in quotes. */
const forAppArmor = (path: string): string => `"${path.replace(/[\\"*?[\]{}^]/g, '\\$&').replace(/\p{Cc}/gu, '?')}"`;

/** The commands that let one program use user namespaces. AppArmor knows it by its path without links. */
function profileCommands(name: string, program: string): string {
  const profile = `abi <abi/4.0>, profile ${name} ${forAppArmor(realpathSync(program))} flags=(unconfined) { userns, }`;
  const file = `/etc/apparmor.d/${name}`;
  return `  printf '%s\\n' ${forShell(profile)} | sudo tee ${file}\n  sudo apparmor_parser --replace ${file}`;
}

const UBUNTU = 'On Ubuntu 23.10 and later, AppArmor denies the user namespaces that the sandbox needs.';

/** Nothing, unless Electron's output shows that it died for its sandbox. */
export function sandboxFault(output: string, binary: string): SandboxFault | undefined {
  if (AS_ROOT.test(output)) {
    return {
      reason: 'its sandbox does not run as root',
      remedy: 'For the window, run Windlass as an ordinary user. "windlass serve" needs no sandbox.',
    };
  }
  if (!NO_NAMESPACES.test(output)) return undefined;
  const helper = forShell(join(dirname(binary), 'chrome-sandbox'));
  return {
    reason: 'the system does not let it set up its sandbox',
    remedy: [
      `${UBUNTU} To allow them for this program alone:`,
      profileCommands('windlass-electron', binary),
      "On other systems, give the sandbox's helper its rights:",
      `  sudo chown root:root ${helper} && sudo chmod 4755 ${helper}`,
    ].join('\n'),
  };
}

export const SANDBOX_OFF = "Chromium's sandbox is off";

/** In Electron itself. An AppImage's start script turns the sandbox off unasked, so that case is shown on screen too. */
export function tellIfUnsandboxed(show: (notice: { message: string; detail: string }) => void): void {
  const { APPIMAGE, ELECTRON_DISABLE_SANDBOX } = process.env;
  if (!process.argv.includes('--no-sandbox') && ELECTRON_DISABLE_SANDBOX === undefined) return;
  const message = `${SANDBOX_OFF}.`;
  console.error(message);
  if (!APPIMAGE || !existsSync(APPIMAGE) || ELECTRON_DISABLE_SANDBOX !== undefined) return;
  const why = `An AppImage starts without the sandbox if the system has none to offer. ${UBUNTU}`;
  const detail = `${why} To allow them for this file alone:\n${profileCommands('windlass-appimage', APPIMAGE)}`;
  console.error(detail);
  show({ message, detail });
}
