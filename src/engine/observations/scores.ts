// Scores the background ensemble against each report: the report's rank among the members, and the CRPS.
import { RandomStream } from '../compute/random.ts';
import type { Feedback } from './feedback.ts';

/** Each row takes a run of draws from one pool of this size, which costs far less than new draws for each member. */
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
      // With a draw of the report's error added to each member, a reliable ensemble has a flat histogram of ranks
      // (Hamill 2001, Mon. Wea. Rev. 129, 550).
      below += Number(gaps[member] + assignedError[row] * noise[first + member] < 0);
    }
    rank[row] = below;
    // CRPS = mean |x - y| - mean |x - x'| / 2, over all N² pairs of members. This is the biased kernel form, as in
    // NVIDIA's PhysicsNeMo (metrics/general/crps.py).
    crps[row] = (distance - sumOfGaps(gaps) / members) / members;
  }
}
