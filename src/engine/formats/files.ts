import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { constants, hostname } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, messageOf } from '../errors.ts';
import { removeFile, rename } from './moves.ts';

const READ_FAULTS: Record<string, string> = {
  ENOENT: 'no such file. Check the path.',
  ENOTDIR: 'no such file. Check the path.',
  EISDIR: 'this is a folder. Name a file in it.',
  EACCES: 'permission to read it is denied. Change its permissions, or use a copy.',
};

/** Reads a file that the user named. */
export function readInputFile(path: string): Buffer {
  try {
    return fs.readFileSync(path);
  } catch (error) {
    throw new InputError(`${path}: ${READ_FAULTS[codeOf(error) ?? ''] ?? messageOf(error)}`);
  }
}

const NO_ROOM: Record<string, string> = {
  ENOSPC: 'the disk is full. Free some space.',
  EDQUOT: 'the disk quota is used up. Free some space.',
  EFBIG: 'a file would be larger than the system allows. Raise the limit (ulimit -f), or use another disk.',
};

const NOT_PERMITTED = 'permission to write is denied. Change the permissions, or work in a copy.';
const NOT_WRITABLE: Record<string, string> = {
  EROFS: 'the disk is read-only. Work in a copy on another disk.',
  EACCES: NOT_PERMITTED,
  EPERM: NOT_PERMITTED,
  ENOTDIR: 'part of this path is a file, not a folder. Choose another.',
};

/** Does something that writes at a path, and puts the system's refusal into words. */
export function writing<Result>(path: string, work: () => Result, afterword = ''): Result {
  try {
    return work();
  } catch (error) {
    const code = codeOf(error) ?? '';
    const fault = NO_ROOM[code] ?? NOT_WRITABLE[code];
    if (!fault) throw error;
    throw new (code in NO_ROOM ? Error : InputError)(`${path}: ${fault} ${afterword}`.trim(), { cause: error });
  }
}

/** Text, bytes, or a series of either for content too large to hold at once. */
export type Content = string | Uint8Array | Iterable<string | Uint8Array>;

function writeParts(path: string, content: Content, finish?: (descriptor: number) => void): void {
  const descriptor = fs.openSync(path, 'w');
  try {
    const parts = typeof content === 'string' || content instanceof Uint8Array ? [content] : content;
    for (const part of parts) fs.writeFileSync(descriptor, part);
    finish?.(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** How a file system says that it has no way to sync. */
const NO_SYNC = ['EINVAL', 'ENOTSUP', 'EOPNOTSUPP', 'ENOSYS'] as const;
/** Some refuse only for a folder, which can be opened for reading at most. */
const NO_FOLDER_SYNC = [...NO_SYNC, 'EISDIR', 'EBADF', 'EPERM', 'EACCES'] as const;

function unlessRefused(refusals: readonly (keyof typeof constants.errno)[], sync: () => void): void {
  try {
    sync();
  } catch (error) {
    // Node has no name for macOS's EOPNOTSUPP, so the number counts too.
    const { code, errno } = error as NodeJS.ErrnoException;
    if (!refusals.some((name) => name === code || -constants.errno[name] === errno)) throw error;
  }
}

/** Waits until an open file is on the disk, if its file system can. A failure to write is thrown. */
export function syncFile(descriptor: number): void {
  unlessRefused(NO_SYNC, () => fs.fsyncSync(descriptor));
}

/** Writes a file and waits until it is on the disk. */
export function writeSynced(path: string, content: Content, amend?: (descriptor: number) => void): void {
  writeParts(path, content, (descriptor) => {
    amend?.(descriptor);
    syncFile(descriptor);
  });
}

/** Waits until a folder's list of names is on the disk. Windows and some shared file systems have no such call. */
export function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  unlessRefused(NO_FOLDER_SYNC, () => {
    const descriptor = fs.openSync(path, 'r');
    try {
      fs.fsyncSync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
  });
}

const PARTIAL = /^\..*\.(\d+)@([\w-]*)\.[\da-f]{8}\.partial$/;
const HOST = hostname()
  .replace(/[^\w-]/g, '_')
  .slice(0, 32);
const swept = new Set<string>();

/** Removes what killed writers on this machine have left in a folder. */
function sweep(folder: string): void {
  if (swept.has(folder)) return;
  swept.add(folder);
  for (const name of fs.readdirSync(folder)) {
    const [, pid, host] = PARTIAL.exec(name) ?? [];
    try {
      if (host === HOST) process.kill(Number(pid), 0);
    } catch (error) {
      if (codeOf(error) === 'ESRCH') removeFile(join(folder, name));
    }
  }
}

function replace(path: string, content: Content): void {
  // A pipe or a device, such as /dev/stdout, must be written to, not replaced.
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new InputError(`${path}: this is a folder. Name a file to write.`);
  if (existing && !existing.isFile()) return writeParts(path, content);
  if (existing) path = fs.realpathSync(path);
  const folder = dirname(path);
  const aside = join(
    folder,
    `.${basename(path).slice(0, 48)}.${process.pid}@${HOST}.${randomUUID().slice(0, 8)}.partial`,
  );
  fs.mkdirSync(folder, { recursive: true });
  try {
    sweep(folder);
  } catch {
    // Another user's leavings, or a folder that cannot be listed, are no reason not to write.
  }
  try {
    writeSynced(aside, content);
    if (existing && existing.mode !== fs.statSync(aside).mode) fs.chmodSync(aside, existing.mode);
    rename(aside, path);
  } finally {
    if (fs.existsSync(aside)) removeFile(aside);
  }
  syncFolder(folder);
}

/** Writes aside and renames, so that a reader finds the old file or the whole new one. Makes missing folders. */
export function writeAtomically(path: string, content: Content): void {
  writing(path, () => replace(path, content));
}

/** Refuses an output that would replace one of the inputs. */
export function checkNotAmong(output: string, inputs: readonly string[]): void {
  const identity = (path: string): string | undefined => (fs.existsSync(path) ? fs.realpathSync(path) : undefined);
  if (!identity(output) || !inputs.some((input) => identity(input) === identity(output))) return;
  throw new InputError(`${output}: this is one of the inputs. Name another file to write.`);
}
