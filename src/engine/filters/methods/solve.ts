import { blocksOf } from '../../compute/blocks.ts';
import { conjugateGradients, type SymmetricSystem } from '../../compute/linear-algebra/sparse.ts';
import { InputError } from '../../errors.ts';
import type { Problem } from '../problem.ts';

/** Solves for `width` right-hand sides, about as exactly as the problem's ensemble can store the result. */
export function solveFor(
  { ensemble }: Problem,
  system: SymmetricSystem,
  right: Float64Array,
  width: number,
): Float64Array {
  const solution = conjugateGradients(
    system,
    right,
    width,
    blocksOf(ensemble)[0] instanceof Float32Array ? 1e-6 : 1e-14,
  );
  if (solution) return solution;
  throw new InputError(
    'The iterative solver did not converge. Check the units of the observation errors, and localise with ' +
      '"gaspariCohn", which keeps a covariance positive definite.',
  );
}
