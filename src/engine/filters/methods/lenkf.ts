// The ensemble Kalman filter with perturbed observations and tapered covariances (Houtekamer and Mitchell 2001, Mon.
// Wea. Rev. 129, 123). The sparse system (L∘Y′Y′ᵀ/(N − 1) + R) S = D is solved once, by conjugate gradients; a domain
// then has T = (I + Y′ᵀ diag(ℓ) S/(N − 1))/√ρ.
// No positive definite L gives one observation full weight at two levels that have no weight for each other. So the
// observations that weigh the whole column are a batch of their own, and the others are assimilated into its analysis.
import { dot, scaleAndShift, transpose, workspace } from '../../compute/linear-algebra/index.ts';
import { sparseTimes, sparseTranspose, type SparseRow } from '../../compute/linear-algebra/sparse.ts';
import { conditionalsOf } from '../conditionals.ts';
import { centre } from '../departures.ts';
import { amongObservations, geometryOf, type Geometry } from '../localisation.ts';
import { defineMethod, type AnalysisSetup, type Domain } from '../method.ts';
import { inflated, type ObservedEnsemble } from '../observed.ts';
import { commonOptions, methodSchema, taperedOptions, type LocalisationSettings } from '../options.ts';
import type { Problem } from '../problem.ts';
import { createComposer, inflateBefore, inflationWeights } from '../weights.ts';
import { solveFor } from './solve.ts';

type Batch = Pick<ObservedEnsemble, 'perturbations' | 'innovation' | 'errorVariance'>;

interface Plan {
  /** Y′ as each observation's batch finds it, and S. Both are [observation, member]. */
  readonly perturbations: Float64Array;
  readonly solution: Float64Array;
  /** If there are two batches, 1 for each observation of the first. */
  readonly isFirst?: Int32Array;
}

/** S, for observations of one kind and a standard normal number for each of them and each member. */
function solveBatch(
  problem: Problem,
  geometry: Geometry,
  localisation: LocalisationSettings,
  { perturbations, innovation, errorVariance }: Batch,
  normals: Float64Array,
): Float64Array {
  const { members } = problem;
  const { localiser, reachOf, cloud, weightBetween } = amongObservations(geometry, localisation);
  const entry = (i: number, j: number, weight: number): number =>
    (weight * dot(members, perturbations, i * members, perturbations, j * members)) / (members - 1) +
    (i === j ? errorVariance[i] : 0);
  const matrix = Array.from(innovation, (_, i): SparseRow => {
    const index = localiser.selected.slice(0, reachOf(i));
    const value = new Float64Array(index.length);
    for (let k = 0; k < index.length; k++) value[k] = entry(i, index[k], localiser.weightOf(k));
    return { index, value };
  });
  const { rows, variance } = conditionalsOf(cloud, (i, j) => entry(i, j, weightBetween(i, j)));
  const scaled = rows.map(({ index, value }, i) => ({ index, value: value.map((x) => x / Math.sqrt(variance[i])) }));
  const scaledTransposed = sparseTranspose(scaled, scaled.length);
  const system = {
    times: (x: Float64Array) => sparseTimes(matrix, x, members),
    precondition: (x: Float64Array) => sparseTimes(scaledTransposed, sparseTimes(scaled, x, members), members),
  };
  const innovations = normals.map((normal, at) => {
    const i = Math.floor(at / members);
    return innovation[i] + Math.sqrt(errorVariance[i]) * normal - perturbations[at];
  });
  return solveFor(problem, system, innovations, members);
}

/** Some rows of a table that is `width` wide. */
const pick = (table: Float64Array, width: number, rows: Int32Array): Float64Array =>
  new Float64Array(rows.length * width).map((_, at) => table[rows[Math.floor(at / width)] * width + (at % width)]);

/** The first batch takes the first random numbers, so that its analysis does not depend on the second batch. */
function planInBatches(
  { problem, random, geometry }: AnalysisSetup,
  localisation: LocalisationSettings,
  observed: Batch,
): Plan {
  const { members, observations } = problem;
  const { axes, wholeColumn } = geometry();
  const all = Int32Array.from(wholeColumn.keys());
  const [first, second] = [all.filter((i) => wholeColumn[i]), all.filter((i) => !wholeColumn[i])];
  const [perturbations, innovation] = [observed.perturbations.slice(), observed.innovation.slice()];
  const solution = new Float64Array(perturbations.length);
  const normals = random.observationNormals(all.length);

  function solve(rows: Int32Array, ownNormals: Float64Array): void {
    const own = {
      ...observations,
      coordinates: pick(observations.coordinates, axes, rows),
      wholeColumn: rows.map((i) => wholeColumn[i]),
    };
    const batch = {
      perturbations: pick(perturbations, members, rows),
      innovation: pick(innovation, 1, rows),
      errorVariance: pick(observed.errorVariance, 1, rows),
    };
    const ownGeometry = geometryOf({ ...problem, observations: own }, localisation);
    const solved = solveBatch(problem, ownGeometry, localisation, batch, ownNormals);
    rows.forEach((i, k) => solution.set(solved.subarray(k * members, (k + 1) * members), i * members));
  }

  solve(first, normals.subarray(0, first.length * members));
  // The first batch updates the equivalents of the second, as it updates the state.
  const { localiser, reachOf } = amongObservations(geometry(), localisation);
  for (const i of first) {
    for (let k = 0, near = reachOf(i); k < near; k++) {
      const j = localiser.selected[k];
      if (wholeColumn[j]) continue;
      const product = dot(members, observed.perturbations, i * members, observed.perturbations, j * members);
      const slope = (localiser.weightOf(k) * product) / (members - 1);
      for (let m = 0; m < members; m++) perturbations[j * members + m] += slope * solution[i * members + m];
    }
  }
  for (const j of second) innovation[j] -= centre(perturbations, j * members, members);
  solve(second, normals.subarray(first.length * members));
  return { perturbations, solution, isFirst: wholeColumn };
}

export const lenkf = defineMethod({
  schema: methodSchema('LEnKF', { ...commonOptions, ...taperedOptions }).describe(
    'Ensemble Kalman filter with perturbed observations and covariance localisation.',
  ),
  pdafType: 8,

  plan(setup, { forgettingFactor, localisation }): Plan {
    const observed = inflated(setup.observed, forgettingFactor);
    const geometry = setup.geometry();
    const { wholeColumn } = geometry;
    if (localisation.vertical && wholeColumn.some(Boolean) && !wholeColumn.every(Boolean))
      return planInBatches(setup, localisation, observed);
    const normals = setup.random.observationNormals(wholeColumn.length);
    const solution = solveBatch(setup.problem, geometry, localisation, observed, normals);
    return { perturbations: observed.perturbations, solution };
  },

  createTransform(setup, { forgettingFactor }) {
    const { members, algebra, observed } = setup;
    const { perturbations, solution, isFirst } = setup.plan;
    const unobserved = inflationWeights(members, forgettingFactor);
    const [firstWeights, secondWeights] = [new Float64Array(members * members), new Float64Array(members * members)];
    const taper = new Float64Array(observed.innovation.length);
    const [ones, rows] = [taper.map(() => 1), new Int32Array(taper.length)];
    const spaces = [workspace(), workspace(), workspace()];
    const compose = createComposer(setup);

    /** Writes the weights of a batch's observations in a domain. It gives nothing if the domain has none of them. */
    function weigh({ count, selection }: Domain, first: boolean, weights: Float64Array): Float64Array | undefined {
      let used = 0;
      for (let k = 0; k < count; k++) {
        if (isFirst && isFirst[selection.selected[k]] > 0 !== first) continue;
        rows[used] = selection.selected[k];
        taper[used++] = selection.weightOf(k);
      }
      if (used === 0) return undefined;
      const [left, leftTransposed, right] = spaces.map((space) => space(used * members));
      algebra.gatherRows(used, members, perturbations, rows, taper, left);
      algebra.gatherRows(used, members, solution, rows, ones, right);
      algebra.multiply(members, members, used, transpose(used, members, left, leftTransposed), right, weights);
      scaleAndShift(members, weights, 1 / (members - 1), 1, weights);
      return weights;
    }

    return {
      weights(domain) {
        const first = weigh(domain, true, firstWeights);
        const second = isFirst && weigh(domain, false, secondWeights);
        const weights = first && second ? compose(first, second) : (first ?? second);
        return weights ? inflateBefore(weights, forgettingFactor) : unobserved;
      },
    };
  },
});
