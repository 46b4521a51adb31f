import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { codeOf } from '../../errors.ts';
import { writeAtomically } from '../../formats/files.ts';
import { cacheFile } from '../../paths.ts';

const DIGEST_BYTES = 32;
/** With the name, so that a file under another's name counts as damaged. */
const digestOf = (name: string, bytes: Uint8Array): Buffer => createHash('sha256').update(name).update(bytes).digest();

/** A cache that cannot be read or written costs time, not results. */
function despiteFileErrors<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (!codeOf(error)) throw error;
    return undefined;
  }
}

/** Numbers kept in the user's cache with their digest. If they are missing or damaged they are computed again. */
export function cachedSample(name: string, compute: () => Float32Array): Float32Array {
  const path = cacheFile('climate', `${name}.f32`);
  const file = despiteFileErrors(() => readFileSync(path)) ?? Buffer.alloc(0);
  const stored = new Uint8Array(file.subarray(0, -DIGEST_BYTES));
  if (digestOf(name, stored).equals(file.subarray(-DIGEST_BYTES))) return new Float32Array(stored.buffer);
  const values = compute();
  const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  despiteFileErrors(() => writeAtomically(path, [bytes, digestOf(name, bytes)]));
  return values;
}
