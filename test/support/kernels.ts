import { expect } from 'vitest';
import { instructionSets } from '../../src/engine/compute/addons.ts';
import { selectFusedKernels } from '../../src/engine/compute/fused.ts';
import { relativeError } from './numbers.ts';

/** `compute` gives a list of tensors. Each instruction set must give those of the plain form. */
export const fusedMatchesPlain = (tolerance) => (compute) => {
  selectFusedKernels(undefined);
  const plain = compute();
  for (const set of instructionSets()) {
    selectFusedKernels(set);
    compute().forEach((fused, n) => {
      expect(fused.shape).toEqual(plain[n].shape);
      expect(relativeError(fused.dataSync(), plain[n].dataSync()), `${set}, result ${n}`).toBeLessThan(tolerance);
    });
  }
};
