import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { removeTree } from './moves.ts';

/** Lends a path for a file, as libraries and programs that cannot work on bytes need one. It is removed afterwards. */
export async function withScratchFile<Result>(use: (path: string) => Result | Promise<Result>): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'windlass-'));
  try {
    return await use(join(folder, 'file'));
  } finally {
    removeTree(folder);
  }
}
