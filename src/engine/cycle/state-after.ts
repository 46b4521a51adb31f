import type { EnsembleState } from '../experiment/restart.ts';
import type { CycleResult } from './cycle.ts';

/** What the next cycle starts from, and so what a restart holds. */
export function stateAfter({ analysis, truth, biases }: CycleResult): EnsembleState {
  return { members: analysis.map(({ member }) => member), truth: truth?.member, biases };
}
