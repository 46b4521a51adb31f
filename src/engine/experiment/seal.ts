// A checksum inside a NetCDF file, so that it travels with every copy: the SHA-256 of the file's bytes with the
// checksum's own 64 digits taken as zeros.
import { createHash } from 'node:crypto';
import { writeSync } from 'node:fs';
import { InputError } from '../errors.ts';
import { headOf, readInPieces } from '../formats/byte-source.ts';
import { writeSynced } from '../formats/files.ts';
import type { Dataset } from '../formats/netcdf/dataset.ts';
import { encodeNetcdf } from '../formats/netcdf/write.ts';

const ATTRIBUTE = 'windlass_sha256';
const CHECKPOINT_ATTRIBUTE = 'windlass_checkpoint_sha256';
const BLANK = '0'.repeat(64);

/** Where an attribute's digits are in a file's first bytes, or -1. Its padded name is followed by a type and a count. */
function placeIn(head: Buffer, name = ATTRIBUTE): number {
  const at = head.indexOf(name);
  return at < 0 ? at : at + 4 * Math.ceil(name.length / 4) + 8;
}

/** Writes a dataset with its checksum and that of its checkpoint, and waits until it is on the disk. */
export function writeSealed(path: string, dataset: Dataset, checkpointSha256?: string): void {
  const attributes = {
    [ATTRIBUTE]: BLANK,
    ...(checkpointSha256 && { [CHECKPOINT_ATTRIBUTE]: checkpointSha256 }),
    ...dataset.attributes,
  };
  const hash = createHash('sha256');
  let place: number | undefined;
  function* hashed(): Generator<Uint8Array> {
    for (const piece of encodeNetcdf({ ...dataset, attributes })) {
      place ??= placeIn(Buffer.from(piece));
      hash.update(piece);
      yield piece;
    }
  }
  writeSynced(path, hashed(), (descriptor) => writeSync(descriptor, hash.digest('hex'), place));
}

function digitsOf(path: string, name: string): string | undefined {
  const head = headOf(path);
  const place = placeIn(head, name);
  return place < 0 ? undefined : head.toString('latin1', place, place + BLANK.length);
}

/** Of the checkpoint whose ensemble a restart holds, if a checkpoint made it. */
export const checkpointSha256Of = (path: string): string | undefined => digitsOf(path, CHECKPOINT_ATTRIBUTE);

/** Refuses a file that has changed since it was written. One edited on purpose passes once its checksum is removed. */
export function checkSeal(path: string): void {
  const claimed = digitsOf(path, ATTRIBUTE);
  if (claimed === undefined) return;
  const hash = createHash('sha256');
  let isFirst = true;
  for (const piece of readInPieces(path)) {
    if (isFirst) piece.set(Buffer.from('0'.repeat(claimed.length)), Math.min(placeIn(headOf(path)), piece.length));
    isFirst = false;
    hash.update(piece);
  }
  if (hash.digest('hex') === claimed) return;
  throw new InputError(
    `${path}: it has been cut short or altered, for its checksum does not match. Restore it from a copy or, if it was edited on purpose, delete its attribute ${ATTRIBUTE}.`,
  );
}
