import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { codeOf, InputError } from '../errors.ts';

export interface LockHolder {
  readonly pid: number;
  readonly host: string;
}

const lockFile = (folder: string): string => join(folder, 'run.lock');

/** A killed process that its parent has not yet reaped still answers signals. Only Linux can tell. */
function isZombie(pid: number): boolean {
  try {
    return /\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** A process on another machine cannot be asked, so it counts as alive. */
function isAlive({ pid, host }: LockHolder): boolean {
  if (host !== hostname()) return true;
  try {
    return process.kill(pid, 0) && !isZombie(pid);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** The run that is writing to an experiment's folder, if there is one. */
export function lockHolder(folder: string): LockHolder | undefined {
  try {
    const holder = JSON.parse(readFileSync(lockFile(folder), 'utf8')) as LockHolder;
    return isAlive(holder) ? holder : undefined;
  } catch {
    return undefined;
  }
}

/** Claims the folder for this process, and gives the function that releases it. A dead run's lock is taken over. */
export function takeLock(folder: string): () => void {
  const path = lockFile(folder);
  const release = (): void => rmSync(path, { force: true });
  const claim = (): boolean => {
    try {
      writeFileSync(path, JSON.stringify({ pid: process.pid, host: hostname() } satisfies LockHolder), { flag: 'wx' });
      return true;
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
  };
  if (claim()) return release;
  const holder = lockHolder(folder);
  if (!holder) {
    release();
    if (claim()) return release;
  }
  const who = holder ? `process ${holder.pid} on ${holder.host}` : 'another process';
  throw new InputError(
    `${folder}: ${who} is running this experiment. Stop it first or, if it has ended, delete ${path}.`,
  );
}
