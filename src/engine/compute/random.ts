import { createHash } from 'node:crypto';

/** What a stream is for. Equal keys give equal numbers, whichever thread asks and whatever was drawn before. */
export interface RandomKey {
  readonly seed: number;
  readonly purpose: string;
  readonly member?: number;
  readonly timeMs?: number;
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** The generator xoshiro128** (Blackman and Vigna 2021), started from a hash of the key. */
export class RandomStream {
  private readonly state: Int32Array;
  private spareNormal: number | undefined;

  constructor({ seed, purpose, member, timeMs }: RandomKey) {
    const digest = createHash('sha256')
      .update(JSON.stringify([seed, purpose, member, timeMs]))
      .digest();
    this.state = Int32Array.from([0, 4, 8, 12], (offset) => digest.readInt32LE(offset));
  }

  /** Uniform on the open interval (0, 1). */
  uniform(): number {
    const s = this.state;
    const word = Math.imul(rotate(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return ((word >>> 0) + 0.5) / 2 ** 32;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    const spare = this.spareNormal;
    this.spareNormal = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.spareNormal = y * scale;
      return x * scale;
    }
  }
}
