// 3D-Var with a control-variable transform, in the parameterised, ensemble and hybrid forms that Bannister (2017, Q. J.
// R. Meteorol. Soc. 143, 607) reviews. The hybrid covariance is the weighted sum of Hamill and Snyder (2000, Mon. Wea.
// Rev. 128, 2905). As in PDAF, the ESTKF or LESTKF updates the perturbations.
// The increment is Vv, with V = [√(1 − β) V_p, √β X′/√(N − 1)]. For A = R^−½HV, the minimum of ½vᵀv + ½|Av − R^−½d|²
// solves (I + AᵀA) v = AᵀR^−½d. A is kept sparse, and nothing denser is formed.
import { z } from 'zod';
import { rowsOf } from '../../compute/blocks.ts';
import { dot, identity } from '../../compute/linear-algebra/index.ts';
import { sparseProduct, sparseTimes, sparseTranspose, type SparseRow } from '../../compute/linear-algebra/sparse.ts';
import { InputError } from '../../errors.ts';
import { centre } from '../departures.ts';
import { withoutCovariance } from '../error-model.ts';
import { defineMethod, type AnalysisSetup } from '../method.ts';
import { observe } from '../observed.ts';
import { choice, commonOptions, localisation, methodSchema, refuseIgnored, share } from '../options.ts';
import type { CovarianceRoot, Problem } from '../problem.ts';
import { rowMean } from '../weights.ts';
import { solveFor } from './solve.ts';
import { createEstkfWeights, estkfSquareRoot } from './subspace.ts';

const schema = methodSchema('3DVar', {
  variant: choice(
    ['parameterised', 'ensembleLESTKF', 'ensembleESTKF', 'hybridLESTKF', 'hybridESTKF'],
    'The background covariance (a given one, that of the ensemble, or a blend), and the filter that updates the perturbations.',
  ),
  solver: choice(
    ['lbfgs', 'cgPlus', 'cg'],
    "PDAF's solvers. All have the same minimum, which conjugate gradients find here.",
  ),
  ensembleWeight: share.optional().describe("β, the ensemble's share of a hybrid covariance. Default: 0.5."),
  ...commonOptions,
  squareRoot: estkfSquareRoot,
  localisation: localisation
    .optional()
    .describe('For the LESTKF variants. It acts on the perturbations, not on the mean.'),
})
  .superRefine((settings, context) => {
    const { variant, forgettingFactor, relaxToPriorSpread, relaxToPriorPerturbations, squareRoot } = settings;
    const isLocal = variant.endsWith('LESTKF');
    if (isLocal && !settings.localisation)
      context.addIssue({ code: 'custom', path: ['localisation'], message: `the variant "${variant}" needs one` });
    refuseIgnored(context, `with the variant "${variant}"`, {
      localisation: !isLocal && settings.localisation,
      ensembleWeight: !variant.startsWith('hybrid') && settings.ensembleWeight !== undefined,
      ...(variant === 'parameterised' && {
        forgettingFactor: forgettingFactor !== 1,
        relaxToPriorSpread,
        relaxToPriorPerturbations,
        squareRoot: squareRoot !== 'symmetric',
      }),
    });
  })
  .describe('Three-dimensional variational analysis: parameterised, ensemble or hybrid.');

type VariationalSettings = z.output<typeof schema>;

interface Minimum {
  /** The ensemble's part of the increment is X′ times these. */
  readonly meanWeights: Float64Array;
  /** The rest is V_p times this [column, member], or [column] if it is the same for all members. */
  readonly controls: Float64Array;
}

function rootOf({ backgroundSqrt }: Problem, { variant }: VariationalSettings): CovarianceRoot | undefined {
  if (variant.startsWith('ensemble')) return undefined;
  if (backgroundSqrt) return backgroundSqrt;
  throw new InputError(`3DVar with the variant "${variant}" needs the problem's backgroundSqrt, and there is none.`);
}

function minimise({ problem, errors: given, random }: AnalysisSetup, settings: VariationalSettings): Minimum {
  const { members, observations } = problem;
  const { variant, ensembleWeight = 0.5 } = settings;
  const root = rootOf(problem, settings);
  const beta = variant === 'parameterised' ? 0 : root ? ensembleWeight : 1;
  const [staticScale, ensembleScale] = [Math.sqrt(1 - beta), Math.sqrt(beta / (members - 1))];
  const [columns, ensembleColumns] = [root?.columns ?? 0, beta > 0 ? members : 0];
  const errors = withoutCovariance(given);
  const { perturbations, innovation } = observe(problem, errors);
  const errorSd = errors.variance.map(Math.sqrt);

  const none = { index: new Int32Array(0), value: new Float64Array(0) };
  const rootRows = Array.from(observations.element, (element) => root?.row(element) ?? none);
  const a = (errors.decorrelation ? sparseProduct(errors.decorrelation, rootRows) : rootRows).map(
    ({ index, value }, i): SparseRow => {
      const row = [...perturbations.subarray(i * members, i * members + ensembleColumns)];
      return {
        index: Int32Array.from([...index, ...row.map((_, m) => columns + m)]),
        value: Float64Array.from(
          [...value.map((x) => staticScale * x), ...row.map((x) => ensembleScale * x)],
          (x) => x / errorSd[i],
        ),
      };
    },
  );
  const transposed = sparseTranspose(a, columns + ensembleColumns);

  // PDAF's parameterised 3D-Var analyses one state. To keep an ensemble, Windlass gives each member its own analysis of
  // perturbed observations. The perturbations are centred, so the members' mean is the analysis of the mean.
  const width = variant === 'parameterised' ? members : 1;
  let right = innovation.map((d, i) => d / errorSd[i]);
  if (variant === 'parameterised') {
    const normals = random.observationNormals(innovation.length);
    for (let row = 0; row < normals.length; row += members) centre(normals, row, members);
    right = Float64Array.from(normals, (normal, at) => {
      const i = Math.floor(at / members);
      return normal + (innovation[i] - perturbations[at]) / errorSd[i];
    });
  }
  const diagonal = transposed.map(({ value }) => 1 + dot(value.length, value, 0, value, 0));
  const system = {
    times: (v: Float64Array) => sparseTimes(transposed, sparseTimes(a, v, width), width).map((x, at) => x + v[at]),
    precondition: (v: Float64Array) => v.map((x, at) => x / diagonal[Math.floor(at / width)]),
  };
  const v = solveFor(problem, system, sparseTimes(transposed, right, width), width);
  return {
    meanWeights: new Float64Array(members).map((_, m) => (beta > 0 ? ensembleScale * v[columns + m] : 0)),
    controls: v.slice(0, columns * width).map((x) => staticScale * x),
  };
}

export const variational = defineMethod({
  schema,
  pdafType: 200,
  plan: minimise,

  createTransform(setup, settings) {
    if (settings.variant === 'parameterised') return { weights: () => undefined };
    const { members, plan } = setup;
    const filterWeights = createEstkfWeights(setup, settings);
    const [unchanged, weights] = [identity(members), identity(members)];
    return {
      takesSums: true,
      weights(domain) {
        if (domain.count === 0) domain.forgettingFactor = 1;
        const filtered = domain.count > 0 ? filterWeights(domain) : unchanged;
        for (let i = 0; i < members; i++) {
          const shift = plan.meanWeights[i] - rowMean(members, filtered, i);
          for (let at = i * members, end = at + members; at < end; at++) weights[at] = filtered[at] + shift;
        }
        return weights;
      },
    };
  },

  finish({ problem }, settings, { controls }) {
    const root = rootOf(problem, settings);
    if (!root) return;
    const { members, ensemble, domains } = problem;
    const rows = rowsOf(ensemble, members);
    const common = settings.variant === 'parameterised' ? undefined : root.times(controls);
    for (let m = 0; m < members; m++) {
      const increment = common ?? root.times(new Float64Array(root.columns).map((_, k) => controls[k * members + m]));
      for (let e = domains.start[0]; e < domains.start[domains.start.length - 1]; e++) rows[m][e] += increment[e];
    }
  },
});
