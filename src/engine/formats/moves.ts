// Every rename and removal. Windows refuses them while another program has the file open, as a virus scanner, an
// indexer or a console that is watching the folder briefly does, so there they are tried again.
import * as fs from 'node:fs';
import { codeOf } from '../errors.ts';

const IN_USE = ['EPERM', 'EACCES', 'EBUSY'];
const PATIENCE_MS = 10_000;
const LONGEST_PAUSE_MS = 250;

/** Blocks this thread. */
export function pause(ms: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

function patiently(work: () => void, passing = IN_USE): void {
  for (let waitedMs = 0; ;) {
    try {
      return work();
    } catch (error) {
      if (process.platform !== 'win32' || !passing.includes(codeOf(error) ?? '') || waitedMs >= PATIENCE_MS)
        throw error;
    }
    const pauseMs = Math.min(10 + waitedMs, LONGEST_PAUSE_MS);
    pause(pauseMs);
    waitedMs += pauseMs;
  }
}

export function rename(from: string, to: string): void {
  patiently(() => fs.renameSync(from, to));
}

/** Removes a file, if it is there. */
export function removeFile(path: string): void {
  patiently(() => fs.rmSync(path, { force: true }));
}

/** Removes a folder and all that it holds, if it is there. */
export function removeTree(path: string): void {
  // On Windows, a removed file stays in its folder until the last program has closed it.
  patiently(() => fs.rmSync(path, { recursive: true, force: true }), [...IN_USE, 'ENOTEMPTY']);
}

/** Fails if the folder holds anything. */
export function removeEmptyFolder(path: string): void {
  patiently(() => fs.rmdirSync(path));
}
