// One run to a folder. The lock says who holds it, so that a dead run's can be told from a live one's.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { MINUTE_MS } from '../constants.ts';
import { codeOf, InputError } from '../errors.ts';
import { writing } from '../formats/files.ts';
import { pause, removeFile, rename } from '../formats/moves.ts';
import { orNothing, thisMachine, uuidIn } from './machine.ts';

export interface LockHolder {
  readonly pid: number;
  readonly host: string;
}

export interface Lock extends LockHolder {
  readonly isAlive: boolean;
  /** Its run's last sign of life. */
  readonly touchedMs: number;
}

interface Claim extends LockHolder {
  /** Where `pid` means something: containers can share a host's name and not its processes. */
  readonly namespace?: string;
  /** Tells the process from a later one with its number. Only Linux has it. */
  readonly birth?: string;
  /** The folder's inode: a lock that was copied with its folder holds nothing. */
  readonly folder?: number;
  /** The `boot` and the `id` of the machine. The first release wrote neither, but its `birth` begins with the boot. */
  readonly boot?: string;
  readonly machine?: string;
  /** How the process knows its own claim. */
  readonly token?: string;
}

const LOCK = 'run.lock';
const HEARTBEAT_MS = 15_000;
/** A run that cannot be asked counts as dead once its lock has not been touched for this long. */
const SILENCE_MS = 5 * MINUTE_MS;
const TRIES = 50;

const token = randomUUID();
const namespace = orNothing(() => fs.readlinkSync('/proc/self/ns/pid'));

/** The boot, and the tick within it. A killed process that has not been reaped still answers signals, but has ended. */
function birthOf(pid: number): string | undefined {
  return orNothing(() => {
    const fields = fs
      .readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    const [state, startTick] = [fields[0], fields[19]];
    return state === 'Z' ? 'ended' : `${thisMachine().boot} ${startTick}`;
  });
}

/** Whether the claim's process can be asked by its number. The host's name decides only where a boot is unknown. */
function isHere(claim: Claim): boolean {
  const [theirs, ours] = [claim.boot ?? uuidIn(claim.birth), thisMachine().boot];
  return (theirs && ours ? theirs === ours : claim.host === hostname()) && (claim.namespace ?? namespace) === namespace;
}

const isSinceBoot = (timeMs: number): boolean => timeMs > Date.now() - uptime() * 1000;

/** A lock that was touched since this machine started is another machine's, however alike the two are. */
function isFromEarlierBoot(claim: Claim, touchedMs: number): boolean {
  const { id } = thisMachine();
  return !isSinceBoot(touchedMs) && (claim.machine && id ? claim.machine === id : claim.host === hostname());
}

function isAlive(claim: Claim, touchedMs: number, folder: string): boolean {
  if (!isHere(claim)) return Date.now() - touchedMs < SILENCE_MS && !isFromEarlierBoot(claim, touchedMs);
  if (claim.folder !== undefined && claim.folder !== fs.statSync(folder).ino) return false;
  try {
    process.kill(claim.pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  const birth = birthOf(claim.pid);
  if (birth && claim.birth) return birth === claim.birth;
  return birth !== 'ended' && isSinceBoot(touchedMs);
}

const readClaim = (path: string): Claim => JSON.parse(fs.readFileSync(path, 'utf8')) as Claim;

/** A file that cannot be understood was left by a crash, since a lock is put in place whole. */
function claimIn(folder: string, name: string): (Claim & Lock) | undefined {
  return orNothing(() => {
    const path = join(folder, name);
    const [claim, touchedMs] = [readClaim(path), fs.statSync(path).mtimeMs];
    const isValid = Number.isInteger(claim.pid) && claim.pid > 0 && typeof claim.host === 'string';
    return isValid ? { ...claim, touchedMs, isAlive: isAlive(claim, touchedMs, folder) } : undefined;
  });
}

function liveClaim(folder: string, name: string): Claim | undefined {
  const claim = claimIn(folder, name);
  return claim?.isAlive ? claim : undefined;
}

/** The folder's lock, even if its run has died. */
export const lockOf = (folder: string): Lock | undefined => claimIn(folder, LOCK);

const hostOf = (claim: Claim): string => (isHere(claim) ? hostname() : claim.host);

/** The run that is writing to an experiment's folder, if there is one. This machine is given by its present name. */
export function lockHolder(folder: string): LockHolder | undefined {
  const claim = liveClaim(folder, LOCK);
  return claim && { pid: claim.pid, host: hostOf(claim) };
}

/**
 * Each taker writes a claim of its own and then looks for others, so of two at once at least one sees the other and
 * stands back. Only one that sees neither a claim nor a live lock renames its claim over the lock.
 */
function tryToTake(folder: string, text: string): boolean {
  const own = `${LOCK}.${randomUUID()}`;
  try {
    fs.writeFileSync(join(folder, own), text);
    const others = fs.readdirSync(folder).filter((name) => name.startsWith(`${LOCK}.`) && name !== own);
    if (others.some((name) => liveClaim(folder, name)) || liveClaim(folder, LOCK)) return false;
    rename(join(folder, own), join(folder, LOCK));
    for (const name of others) removeFile(join(folder, name));
    return true;
  } catch (error) {
    // The winner has cleared this claim away.
    if (codeOf(error) === 'ENOENT' && fs.existsSync(folder)) return false;
    throw error;
  } finally {
    orNothing(() => removeFile(join(folder, own)));
  }
}

function refusal(folder: string, holder?: Claim): InputError {
  const who = holder ? `process ${holder.pid} on ${hostOf(holder)}` : 'another process';
  const elsewhere = `If it has ended, wait ${SILENCE_MS / MINUTE_MS} minutes or delete ${join(folder, LOCK)}.`;
  return new InputError(
    `${folder}: ${who} is running this experiment. Stop it first.${holder && isHere(holder) ? '' : ` ${elsewhere}`}`,
  );
}

const ownClaim = (folder: string): string =>
  JSON.stringify({
    pid: process.pid,
    host: hostname(),
    namespace,
    birth: birthOf(process.pid),
    folder: fs.statSync(folder).ino,
    boot: thisMachine().boot,
    machine: thisMachine().id,
    token,
  } satisfies Claim);

const holds = (folder: string): boolean => orNothing(() => readClaim(join(folder, LOCK)).token) === token;

/** Stops a run whose lock was deleted, or taken over from another machine while it was silent. */
export function checkLockHeld(folder: string): void {
  if (holds(folder)) return;
  throw new Error(
    `${join(folder, LOCK)}: this run no longer holds the lock, so it has stopped. The finished cycles are kept.`,
  );
}

/** Claims the folder for this process, and gives the function that releases it. A dead run's lock is taken over. */
export function takeLock(folder: string): () => void {
  const path = join(folder, LOCK);
  for (let tries = 1; ; tries++) {
    const holder = liveClaim(folder, LOCK);
    if (holder || tries > TRIES) throw refusal(folder, holder);
    if (writing(folder, () => tryToTake(folder, ownClaim(folder)))) break;
    pause(20 * Math.random());
  }
  const touch = (): void => void (holds(folder) && orNothing(() => fs.utimesSync(path, new Date(), new Date())));
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  return () => {
    clearInterval(heartbeat);
    // On a disk that has turned read-only the lock stays, and is that of a dead run.
    if (holds(folder)) orNothing(() => removeFile(path));
  };
}
