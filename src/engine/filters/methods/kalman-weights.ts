// The weights of the ensemble transform Kalman filter, which several methods build on. With c = ρ(N − 1) and
// S = (I + ZᵀZ/c)^−½, the mean's weights are w = S²Zᵀz/c and T = w1ᵀ + S/√ρ.
import { scaleAndShift } from '../../compute/linear-algebra/index.ts';
import { InputError } from '../../errors.ts';
import type { LocalObservations, TransformSetup } from '../method.ts';

/** Up to this many observations per member, the smaller root pays for the extra products around it. */
const OBSERVATION_SPACE_SHARE = 0.75;

export const tooAccurate = (): InputError =>
  new InputError(
    'The observation errors are too small beside the ensemble spread (about 1e-7 of it, or less) for the analysis ' +
      'to be computed in double precision. Check their units.',
  );

/** `trust` multiplies Q, the inverse of the error covariance. */
export type KalmanWeights = (local: LocalObservations, forgettingFactor: number, trust?: number) => Float64Array;

export function createKalmanWeights({ members, algebra }: TransformSetup): KalmanWeights {
  const matrix = () => new Float64Array(members * members);
  const vector = () => new Float64Array(members);
  const [gram, root, reduced, weights] = [matrix(), matrix(), matrix(), matrix()];
  const [meanWeights, halfway] = [vector(), vector()];

  function takeRoot(size: number, c: number): void {
    if (!algebra.inverseSqrt(size, gram, c, root)) throw tooAccurate();
  }

  /** Each of these two leaves S in `root` and c w in `meanWeights`. */
  function solveInEnsembleSpace({ count, perturbations, innovation }: LocalObservations, c: number): void {
    algebra.gramOfColumns(count, members, perturbations, gram);
    takeRoot(members, c);
    algebra.multiply(1, members, count, innovation, perturbations, meanWeights);
    algebra.multiply(1, members, members, meanWeights, root, halfway);
    algebra.multiply(1, members, members, halfway, root, meanWeights);
  }

  /** With the smaller root U = (I + ZZᵀ/c)^−½: c w = (UZ)ᵀUz, and S = I − (UZ)ᵀ(I + U)⁻¹(UZ)/c. */
  function solveInObservationSpace({ count, perturbations, innovation }: LocalObservations, c: number): void {
    algebra.gramOfRows(count, members, perturbations, gram);
    takeRoot(count, c);
    algebra.multiply(count, members, count, root, perturbations, reduced);
    algebra.multiply(1, count, count, innovation, root, halfway);
    algebra.multiply(1, members, count, halfway, reduced, meanWeights);
    // The eigenvalues of I + U lie between 1 and 2, so its factor always exists.
    for (let i = 0; i < count; i++) root[i * count + i] += 1;
    algebra.cholesky(count, root);
    algebra.solveLower(count, members, root, reduced);
    algebra.gramOfColumns(count, members, reduced, root);
    scaleAndShift(members, root, -1 / c, 1, root);
  }

  return (given, forgettingFactor, trust = 1) => {
    const local = trust > 0 ? given : { ...given, count: 0 };
    const c = (forgettingFactor * (members - 1)) / (trust || 1);
    if (local.count <= OBSERVATION_SPACE_SHARE * members) solveInObservationSpace(local, c);
    else solveInEnsembleSpace(local, c);

    const inflation = 1 / Math.sqrt(forgettingFactor);
    for (let i = 0; i < members; i++) {
      const w = meanWeights[i] / c;
      for (let at = i * members, end = at + members; at < end; at++) weights[at] = w + inflation * root[at];
    }
    return weights;
  };
}
