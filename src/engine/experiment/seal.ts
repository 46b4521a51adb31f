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
const BLANK = '0'.repeat(64);
/** The name is padded to 16 bytes, and followed by a type and a count. */
const NAME_TO_VALUE_BYTES = 24;

/** Where the digits are in a file's first bytes, or -1. */
function placeIn(head: Buffer): number {
  const at = head.indexOf(ATTRIBUTE);
  return at < 0 ? at : at + NAME_TO_VALUE_BYTES;
}

/** Writes a dataset with its checksum, and waits until it is on the disk. */
export function writeSealed(path: string, dataset: Dataset): void {
  const hash = createHash('sha256');
  let place: number | undefined;
  function* hashed(): Generator<Uint8Array> {
    for (const piece of encodeNetcdf({ ...dataset, attributes: { [ATTRIBUTE]: BLANK, ...dataset.attributes } })) {
      place ??= placeIn(Buffer.from(piece));
      hash.update(piece);
      yield piece;
    }
  }
  writeSynced(path, hashed(), (descriptor) => writeSync(descriptor, hash.digest('hex'), place));
}

/** The checksum that a file claims, if it has one. */
export function sealOf(path: string): string | undefined {
  const head = headOf(path);
  const place = placeIn(head);
  return place < 0 ? undefined : head.toString('latin1', place, place + BLANK.length);
}

/** Refuses a file that has changed since it was written. One edited on purpose passes once its checksum is removed. */
export function checkSeal(path: string): void {
  const claimed = sealOf(path);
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
