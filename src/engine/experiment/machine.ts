// What tells this machine from others. Its name does not: a laptop's changes with the network, and two machines can
// have the same one.
import { execFileSync } from 'node:child_process';
import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';

export interface Machine {
  /** Drawn at random each time the system starts. Containers share their host's. */
  readonly boot?: string;
  /** Outlasts a restart, but machines made from one image can share it. */
  readonly id?: string;
}

const UUID = /[\da-f]{8}(?:-?[\da-f]{4}){3}-?[\da-f]{12}/i;

/** The first UUID in a text. */
export const uuidIn = (text = ''): string | undefined => UUID.exec(text)?.[0];

export function orNothing<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

const read = (path: string): string | undefined => orNothing(() => readFileSync(path, 'utf8'));
const ask = (program: string, ...args: string[]): string | undefined =>
  orNothing(() => execFileSync(program, args, { encoding: 'utf8', stdio: 'pipe', timeout: 5000 }));

function identify(): Machine {
  // Windows takes a new name only when it restarts, so there the name serves.
  if (process.platform === 'win32') return {};
  const [boot, id] = (
    process.platform === 'darwin'
      ? [
          ask('/usr/sbin/sysctl', '-n', 'kern.bootsessionuuid'),
          ask('/usr/sbin/ioreg', '-rd1', '-c', 'IOPlatformExpertDevice')?.match(/"IOPlatformUUID".*/)?.[0],
        ]
      : [read('/proc/sys/kernel/random/boot_id'), read('/etc/machine-id')]
  ).map((text) => uuidIn(text));
  // The system's own id is confidential, and experiments are passed around.
  return { boot, id: id && createHmac('sha256', id).update('windlass').digest('hex').slice(0, 32) };
}

let machine: Machine | undefined;

export const thisMachine = (): Machine => (machine ??= identify());
