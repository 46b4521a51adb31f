// Seeded damage to files, for the readers to survive.
import { expect } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { InputError } from '../../../src/engine/errors.ts';

const PIECES = [...'",;|\t\n\r\0 .-+/:e09#=é', '', '99999999999999999999', '1e999', 'NaN', '\xff\xff\xff\xff'];

function damaged(original, below) {
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(4); edits--;) {
    const [at, other] = [below(bytes.length), below(bytes.length)];
    const piece = Buffer.from(PIECES[below(PIECES.length)], 'latin1');
    const splice = (middle, end) => Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(end)]);
    const kinds = [
      () => splice(piece, at + piece.length),
      () => splice(Buffer.of(below(256)), at + 1),
      () => splice(Buffer.of(48 + below(10)), at + 1),
      () => splice(piece, at + below(3)),
      () => splice(bytes.subarray(other, other + below(80)), at + below(80)),
    ];
    bytes = below(30) ? kinds[below(kinds.length)]() : bytes.subarray(0, at);
  }
  return bytes;
}

/** Gives how many of the damaged files were read. `FUZZ_FACTOR` multiplies the trials. */
export async function expectResultOrRefusal(content, trials, read) {
  const random = new RandomStream({ seed: 1, purpose: 'damage' });
  const below = (count) => Math.floor(count * random.uniform());
  let results = 0;
  for (let trial = 0; trial < trials * Number(process.env.FUZZ_FACTOR ?? 1); trial++) {
    const outcome = await read(damaged(content, below)).catch((error) => error);
    if (outcome instanceof InputError) {
      expect(outcome.message).toMatch(/windlass-test-.*: .*\. .*\.$/s);
      expect(outcome.message).not.toMatch(/undefined|\[object/);
    } else if (outcome instanceof Error) throw outcome;
    else {
      expect(outcome.table.timeMs.every(Number.isFinite)).toBe(true);
      expect(outcome.text).not.toMatch(/undefined|Infinity/);
      results++;
    }
  }
  return results;
}
