import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, messageOf } from '../errors.ts';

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

/** Writes a file and waits until it is on the disk. */
export function writeSynced(path: string, content: Content, amend?: (descriptor: number) => void): void {
  writeParts(path, content, (descriptor) => {
    amend?.(descriptor);
    fs.fsyncSync(descriptor);
  });
}

/** Waits until a folder's list of names is on the disk. Windows has no such call. */
export function syncFolder(path: string): void {
  if (process.platform === 'win32') return;
  const descriptor = fs.openSync(path, 'r');
  try {
    fs.fsyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Writes aside and renames, so that a reader finds the old file or the whole new one. Makes missing folders. */
export function writeAtomically(path: string, content: Content): void {
  // A pipe or a device, such as /dev/stdout, must be written to, not replaced.
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing?.isDirectory()) throw new InputError(`${path}: this is a folder. Name a file to write.`);
  if (existing && !existing.isFile()) return writeParts(path, content);
  if (existing) path = fs.realpathSync(path);
  const folder = dirname(path);
  const aside = join(folder, `.${basename(path)}.${randomUUID()}.partial`);
  fs.mkdirSync(folder, { recursive: true });
  try {
    writeSynced(aside, content);
    fs.renameSync(aside, path);
  } finally {
    fs.rmSync(aside, { force: true });
  }
  syncFolder(folder);
}

/** Refuses an output that would replace one of the inputs. */
export function checkNotAmong(output: string, inputs: readonly string[]): void {
  const identity = (path: string): string | undefined => (fs.existsSync(path) ? fs.realpathSync(path) : undefined);
  if (!identity(output) || !inputs.some((input) => identity(input) === identity(output))) return;
  throw new InputError(`${output}: this is one of the inputs. Name another file to write.`);
}
