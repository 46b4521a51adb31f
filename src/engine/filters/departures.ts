// The observed elements of an ensemble, as departures from their mean and from the observations.
import { rowsOf } from '../compute/blocks.ts';
import type { Problem } from './problem.ts';

export interface EnsembleDepartures {
  /** Y′ [observation, member] */
  readonly perturbations: Float64Array;
  /** d = y − ȳ */
  readonly innovation: Float64Array;
}

/** So many rows of Y′ stay in the cache while each member adds to them. */
const BLOCK_OBSERVATIONS = 512;

export type Observable = Pick<Problem, 'members' | 'ensemble' | 'observations'>;

export function ensembleDeparturesOf({ members, ensemble, observations }: Observable): EnsembleDepartures {
  const { value, element } = observations;
  const count = element.length;
  const rows = rowsOf(ensemble, members);
  // In shared memory from the start, which spares threads a copy.
  const perturbations = new Float64Array(new SharedArrayBuffer(8 * count * members));
  const innovation = new Float64Array(count);
  for (let first = 0; first < count; first += BLOCK_OBSERVATIONS)
    for (let m = 0, end = Math.min(first + BLOCK_OBSERVATIONS, count); m < members; m++)
      for (let i = first; i < end; i++) perturbations[i * members + m] = rows[m][element[i]];
  for (let i = 0; i < count; i++) innovation[i] = value[i] - centre(perturbations, i * members, members);
  return { perturbations, innovation };
}

/** Takes the mean out of the `members` numbers from values[row], and returns it. */
export function centre(values: Float64Array, row: number, members: number): number {
  // Taken about the first member, so that a row without spread becomes exactly zero.
  let sum = 0;
  for (let m = 1; m < members; m++) sum += values[row + m] - values[row];
  const mean = values[row] + sum / members;
  for (let m = 0; m < members; m++) values[row + m] -= mean;
  return mean;
}
