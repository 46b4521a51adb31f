// Two structures that keep the serial filters' bookkeeping from growing with the square of the number of observations.

const BLOCK = 64;

/**
 * Finds the first least of some values that keep changing. Each level holds the winners of blocks of the level below.
 */
export class Tournament {
  private readonly winners: Int32Array[] = [];
  /** For each level, the blocks in which something has changed. */
  private readonly stale: Set<number>[] = [];
  private readonly values: Float64Array;
  private readonly isStale: Uint8Array;

  constructor(values: Float64Array) {
    this.values = values;
    let size = values.length;
    do {
      size = Math.ceil(size / BLOCK);
      this.winners.push(new Int32Array(size));
      this.stale.push(new Set(this.winners[this.winners.length - 1].keys()));
    } while (size > 1);
    this.isStale = new Uint8Array(this.winners[0].length);
  }

  /** To be called after a value has changed. */
  changed(place: number): void {
    const block = Math.floor(place / BLOCK);
    if (this.isStale[block]) return;
    this.isStale[block] = 1;
    this.stale[0].add(block);
  }

  least(): number {
    const { values, winners, stale } = this;
    winners.forEach((level, n) => {
      const below: Int32Array | undefined = winners[n - 1];
      for (const block of stale[n]) {
        const end = Math.min((block + 1) * BLOCK, (below ?? values).length);
        let best = below ? below[block * BLOCK] : block * BLOCK;
        for (let k = block * BLOCK + 1; k < end; k++) {
          const place = below ? below[k] : k;
          if (values[place] < values[best]) best = place;
        }
        level[block] = best;
        if (!below) this.isStale[block] = 0;
        stale[n + 1]?.add(Math.floor(block / BLOCK));
      }
      stale[n].clear();
    });
    return winners[winners.length - 1][0];
  }
}

/** Gives a function that sorts the first `count` of different whole numbers below `limit`. */
export function createSorter(limit: number): (numbers: Int32Array, count: number) => void {
  const words = new Int32Array(Math.ceil(limit / 32));
  return (numbers, count) => {
    // It is quicker to mark the numbers in a row of bits and read them off, unless the row is long and they are few.
    if (count * 32 < words.length) return void numbers.subarray(0, count).sort();
    for (let k = 0; k < count; k++) words[numbers[k] >> 5] |= 1 << (numbers[k] & 31);
    for (let word = 0, k = 0; k < count; word++) {
      for (let bits = words[word]; bits !== 0; bits &= bits - 1)
        numbers[k++] = 32 * word + 31 - Math.clz32(bits & -bits);
      words[word] = 0;
    }
  };
}
