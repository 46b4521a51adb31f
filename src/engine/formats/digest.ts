import { createHash } from 'node:crypto';
import { readInPieces } from './byte-source.ts';

export interface FileDigest {
  readonly path: string;
  readonly bytes: number;
  readonly sha256: string;
}

/** Of a file of any size. */
export function digestOf(path: string): FileDigest {
  const hash = createHash('sha256');
  let bytes = 0;
  for (const piece of readInPieces(path)) {
    hash.update(piece);
    bytes += piece.length;
  }
  return { path, bytes, sha256: hash.digest('hex') };
}
