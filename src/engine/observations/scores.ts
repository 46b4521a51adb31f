// How each report sits in the background ensemble.
import { RandomStream } from '../compute/random.ts';
import type { Feedback } from './feedback.ts';

/** Rows take runs from one pool of draws, which costs far less than a draw for each row and member. */
const POOL_DRAWS = 1 << 15;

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
    for (let member = 0; member < members; member++) {
      gaps[member] = equivalents[member][element] - value;
      // With the report's error on each member, a reliable ensemble has a flat histogram (Hamill 2001).
      below += Number(gaps[member] + assignedError[row] * noise[first + member] < 0);
    }
    rank[row] = below;
    // CRPS = mean |x - y| - mean |x - x'| / 2, of which the second is a weighted sum of the members in order.
    gaps.sort();
    let sum = 0;
    for (let k = 0; k < members; k++) sum += Math.abs(gaps[k]) - ((2 * k + 1 - members) / members) * gaps[k];
    crps[row] = sum / members;
  }
}
