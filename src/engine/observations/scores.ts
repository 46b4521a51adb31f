// How each report sits in the background ensemble.
import { RandomStream } from '../compute/random.ts';
import type { Feedback } from './feedback.ts';

/** Rows take runs from one pool of draws, which costs far less than a draw for each row and member. */
const POOL_DRAWS = 1 << 12;

/** Up to here, taking every pair is quicker than sorting. */
const MOST_FOR_PAIRS = 100;

/** The sum of |x - x'| over all pairs. It may reorder the values. */
function sumOfGaps(values: Float64Array): number {
  const { length } = values;
  let sum = 0;
  if (length > MOST_FOR_PAIRS) {
    values.sort();
    for (let k = 0; k < length; k++) sum += (2 * k + 1 - length) * values[k];
    return sum;
  }
  for (let k = 1; k < length; k++) {
    const value = values[k];
    for (let other = 0; other < k; other++) sum += Math.abs(value - values[other]);
  }
  return sum;
}

/** Fills `rank` and `crps`. `equivalents` is [member][element], and a row without an element has -1. */
export function scoreRows(
  feedback: Feedback,
  equivalents: readonly ArrayLike<number>[],
  elementOfRow: Int32Array,
  seed: number,
): void {
  const { observed, bias, assignedError, rank, crps } = feedback;
  const members = equivalents.length;
  const random = new RandomStream({ seed, purpose: 'ranks', timeMs: feedback.analysisTimeMs });
  const noise = new Float64Array(Math.min(POOL_DRAWS, members * feedback.length) + members).map(() => random.normal());
  const gaps = new Float64Array(members);
  for (let row = 0; row < feedback.length; row++) {
    const element = elementOfRow[row];
    const value = observed[row] - bias[row];
    if (element < 0 || Number.isNaN(value + assignedError[row] + feedback.background[row])) continue;
    const first = Math.floor(random.uniform() * (noise.length - members));
    let below = 0;
    let distance = 0;
    for (let member = 0; member < members; member++) {
      gaps[member] = equivalents[member][element] - value;
      distance += Math.abs(gaps[member]);
      // With the report's error on each member, a reliable ensemble has a flat histogram (Hamill 2001).
      below += Number(gaps[member] + assignedError[row] * noise[first + member] < 0);
    }
    rank[row] = below;
    // CRPS = mean |x - y| - mean |x - x'| / 2
    crps[row] = (distance - sumOfGaps(gaps) / members) / members;
  }
}
