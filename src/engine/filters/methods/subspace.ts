// Filters that work in a basis B of N − 1 dimensions: SEIK (Pham 2001, Mon. Wea. Rev. 129, 1194), its local form
// (Nerger et al. 2006, Ocean Dyn. 56, 634), and the error-subspace transform Kalman filter, global and local (Nerger et
// al. 2012, Mon. Wea. Rev. 140, 2335).
// With M = ρ m BᵀB + (ZB)ᵀZB, a root CCᵀ = M⁻¹ and P = (BC)ᵀ, the weights are T = PᵀP Zᵀz 1ᵀ + √m PᵀΩᵀ.
import { scaleAndShift, transpose } from '../../compute/linear-algebra/index.ts';
import { defineMethod, type CommonSettings, type Domain, type Transform, type TransformSetup } from '../method.ts';
import {
  choice,
  commonOptions,
  globalKalmanOptions,
  localKalmanOptions,
  methodSchema,
  ROTATION,
  smootherLag,
} from '../options.ts';
import { errorSubspace } from '../rotation.ts';
import { createKalmanWeights, kalmanForm, kalmanUpdate, tooAccurate } from './kalman-weights.ts';
import { checkVariant, createVariant, FIXED_FORMS, VARIANTS } from './variants.ts';

const SQUARE_ROOT = 'The root of the analysis covariance. Both give the same mean and covariance, but other members.';
const transform = choice(['deterministic', 'randomOmega', 'randomRotation'], ROTATION);

export const estkfSquareRoot = choice(['symmetric', 'cholesky'], SQUARE_ROOT);

const estkfOptions = {
  variant: choice(['standard', ...FIXED_FORMS], VARIANTS),
  ...commonOptions,
  transform,
  squareRoot: estkfSquareRoot,
  smootherLag,
};

const seikOptions = {
  variant: choice(['standard', 'alternative1', 'alternative2', ...FIXED_FORMS], VARIANTS),
  ...commonOptions,
  transform,
  squareRoot: choice(['cholesky', 'symmetric'], SQUARE_ROOT),
  covarianceDenominator: choice(['N-1', 'N'], "What the ensemble's sums of squares are divided by."),
};

interface Root {
  readonly squareRoot: 'symmetric' | 'cholesky';
  readonly covarianceDenominator?: 'N-1' | 'N';
}

type DomainWeights = (domain: Domain) => Float64Array;

/** Regulated weights take their mean squares from the N − 1 columns of Y′B. `lost` is what B leaves out of a row's. */
function whitenerInBasis({ observed, members, whitenerOf }: TransformSetup, lost: (observation: number) => number) {
  const squares = observed.squares.map((square, i) => ((square - lost(i)) * members) / (members - 1));
  return whitenerOf({ ...observed, squares });
}

function createSubspaceWeights(
  { members, algebra }: TransformSetup,
  whiten: ReturnType<typeof whitenerInBasis>,
  basis: Float64Array,
  { squareRoot, covarianceDenominator }: Root,
): DomainWeights {
  const size = members - 1;
  const m = covarianceDenominator === 'N' ? members : size;
  const basisRows = transpose(members, size, basis);
  const omegaRows = transpose(members, size, errorSubspace(members));
  const gram = new Float64Array((members + 1) * members);
  const pull = gram.subarray(members * members);
  const [half, inner, root, p, pTransposed, weights] = Array.from(
    { length: 6 },
    () => new Float64Array(members * members),
  );
  const [reduced, meanWeights] = Array.from({ length: 2 }, () => new Float64Array(members));

  return (domain) => {
    const prior = domain.forgettingFactor * m;
    algebra.sumObservations(...whiten(domain), gram);
    scaleAndShift(members, gram, 1, prior, gram);
    algebra.multiply(members, size, members, gram, basis, half);
    algebra.multiply(size, size, members, basisRows, half, inner);
    if (squareRoot === 'cholesky') {
      if (!algebra.cholesky(size, inner)) throw tooAccurate();
      p.set(basisRows);
      algebra.solveLower(size, members, inner, p);
    } else {
      // No eigenvalue of BᵀB is below 1/N, so M less this shift is positive semi-definite.
      const shift = prior / members;
      scaleAndShift(size, inner, 1, -shift, inner);
      if (!algebra.inverseSqrt(size, inner, shift, root)) throw tooAccurate();
      scaleAndShift(size, root, 1 / Math.sqrt(shift), 0, root);
      algebra.multiply(size, members, size, root, basisRows, p);
    }
    transpose(size, members, p, pTransposed);
    algebra.multiply(1, size, members, pull, pTransposed, reduced);
    algebra.multiply(1, members, size, reduced, p, meanWeights);
    algebra.multiply(members, members, size, pTransposed, omegaRows, weights);
    for (let i = 0, at = 0; i < members; i++)
      for (let j = 0; j < members; j++, at++) weights[at] = meanWeights[i] + Math.sqrt(m) * weights[at];
    return weights;
  };
}

/** B = Ω̂. With the symmetric root these are the ETKF's weights, which are quicker to find. */
export function createEstkfWeights(setup: TransformSetup, root: Root): DomainWeights {
  const whiten = whitenerInBasis(setup, () => 0);
  if (root.squareRoot === 'cholesky') return createSubspaceWeights(setup, whiten, errorSubspace(setup.members), root);
  const kalmanWeights = createKalmanWeights(setup);
  return (domain) => kalmanWeights(whiten(domain), domain.forgettingFactor);
}

type SubspaceSettings = CommonSettings & Root & { readonly variant: string };

function createEstkf(setup: TransformSetup, settings: SubspaceSettings): Transform {
  const [weightsOf, inVariant] = [createEstkfWeights(setup, settings), createVariant(setup, settings)];
  const whiten = whitenerInBasis(setup, () => 0);
  const isSymmetric = settings.squareRoot === 'symmetric';
  return {
    takesSums: true,
    polarForm: isSymmetric ? kalmanForm(setup.members, { whiten, inVariant }) : undefined,
    update:
      settings.variant === 'fixedCovariance' || !isSymmetric
        ? undefined
        : (domain, elements) => kalmanUpdate(setup, whiten(domain), domain.forgettingFactor, elements),
    weights(domain) {
      if (domain.count > 0) return inVariant(weightsOf(domain));
      // Unlike the LETKF and LSEIK, this filter does not inflate an unobserved domain.
      domain.forgettingFactor = 1;
      return undefined;
    },
  };
}

/** B takes the perturbations of all members but the last. */
function createSeik(setup: TransformSetup, settings: SubspaceSettings): Transform {
  const { members, observed } = setup;
  const size = members - 1;
  const basis = new Float64Array(members * size).map(
    (_, at) => Number(Math.floor(at / size) === at % size) - 1 / members,
  );
  const whiten = whitenerInBasis(setup, (i) => observed.perturbations[i * members + size] ** 2);
  const [weightsOf, inVariant] = [
    createSubspaceWeights(setup, whiten, basis, settings),
    createVariant(setup, settings),
  ];
  const denominator = settings.covarianceDenominator === 'N' ? members : size;
  // The root does not matter where only the mean moves.
  const isPolar = settings.squareRoot === 'symmetric' || settings.variant === 'fixedCovariance';
  return {
    takesSums: true,
    polarForm: isPolar ? { basis, leastSingularValue: members ** -0.5, denominator, whiten, inVariant } : undefined,
    weights: (domain) => inVariant(weightsOf(domain)),
  };
}

export const seik = defineMethod({
  schema: methodSchema('SEIK', { ...seikOptions, ...globalKalmanOptions })
    .superRefine(checkVariant)
    .describe('Singular evolutive interpolated Kalman filter.'),
  pdafType: 1,
  createTransform: createSeik,
});

export const lseik = defineMethod({
  schema: methodSchema('LSEIK', { ...seikOptions, ...localKalmanOptions })
    .superRefine(checkVariant)
    .describe('Local singular evolutive interpolated Kalman filter.'),
  pdafType: 3,
  createTransform: createSeik,
});

export const estkf = defineMethod({
  schema: methodSchema('ESTKF', { ...estkfOptions, ...globalKalmanOptions })
    .superRefine(checkVariant)
    .describe('Error-subspace transform Kalman filter.'),
  pdafType: 6,
  createTransform: createEstkf,
});

export const lestkf = defineMethod({
  schema: methodSchema('LESTKF', { ...estkfOptions, ...localKalmanOptions })
    .superRefine(checkVariant)
    .describe('Local error-subspace transform Kalman filter.'),
  pdafType: 7,
  createTransform: createEstkf,
});
