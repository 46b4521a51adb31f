// The weights of the ensemble transform Kalman filter (Hunt et al. 2007, Physica D 230, 112), which several methods
// build on. With c = ρ(N − 1) and S = (I + ZᵀZ/c)^−½, the mean's weights are w = S²Zᵀz/c and T = w1ᵀ + S/√ρ.
import { identity, type LocalObservations } from '../../compute/linear-algebra/index.ts';
import { InputError } from '../../errors.ts';
import { NO_SUMS } from '../local-observations.ts';
import type { Elements, PolarForm, TransformSetup } from '../method.ts';
import { errorSubspace } from '../rotation.ts';

export const tooAccurate = (): InputError =>
  new InputError(
    'The observation errors are too small beside the ensemble spread (about 1e-7 of it, or less) for the analysis ' +
      'to be computed in double precision. Check their units.',
  );

/**
 * `trust` multiplies Q, the inverse of the error covariance. If `before` holds the weights of an earlier step, they are
 * overwritten with the weights of both steps together.
 */
export type KalmanWeights = (
  local: LocalObservations,
  forgettingFactor: number,
  trust?: number,
  before?: Float64Array,
) => Float64Array;

export function createKalmanWeights({ members, algebra }: TransformSetup): KalmanWeights {
  const [unchanged, weights] = [identity(members), identity(members)];
  return (given, forgettingFactor, trust = 1, before) => {
    const local: LocalObservations = trust > 0 ? given : [members, 0, given[2], given[3], given[4], given[5], NO_SUMS];
    const prior = (forgettingFactor * (members - 1)) / (trust || 1);
    if (!before) weights.set(unchanged);
    if (!algebra.kalmanRows(...local, prior, 1 / Math.sqrt(forgettingFactor), before ?? weights)) throw tooAccurate();
    return before ?? weights;
  };
}

/** Applies the Kalman step straight to a domain's elements, without forming T. */
export function kalmanUpdate(
  { members, algebra }: TransformSetup,
  local: LocalObservations,
  forgettingFactor: number,
  { ensemble, first, count, relaxToPriorSpread }: Elements,
): void {
  const [prior, inflation] = [forgettingFactor * (members - 1), 1 / Math.sqrt(forgettingFactor)];
  if (!algebra.kalmanUpdate(...local, prior, inflation, ensemble, first, count, relaxToPriorSpread))
    throw tooAccurate();
}

/** The Kalman weights as a polar form. They differ by a constant in each column, which changes no member. */
export const kalmanForm = (members: number, parts: Pick<PolarForm, 'whiten' | 'inVariant'>): PolarForm => ({
  basis: errorSubspace(members),
  leastSingularValue: 1,
  denominator: members - 1,
  ...parts,
});
