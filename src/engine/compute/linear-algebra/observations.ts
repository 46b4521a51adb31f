// The kernels that start from a domain's observations, and their plain form.
import type { Ensemble } from '../blocks.ts';
import type { MatrixKernels } from './kernels.ts';
import { scaleAndShift, transpose, workspace } from './products.ts';

/**
 * Observations with independent errors. Row k of Z is √precision[k] times row selected[k] of `perturbations`
 * [observation, member], and z comes likewise from `innovation`. Unless it is empty, `summed` stands for further
 * observations, as `sumObservations` gives them.
 */
export type LocalObservations = [
  members: number,
  count: number,
  perturbations: Float64Array,
  innovation: Float64Array,
  selected: Int32Array,
  precision: Float64Array,
  summed: Float64Array,
];

/** With S = (I + ZᵀZ/prior)^−½ and w = S²Zᵀz/prior, the weights T = w1ᵀ + inflation S. */
export type Kalman = [...LocalObservations, prior: number, inflation: number];

export interface ObservationKernels {
  /** out [member + 1, member] = ZᵀZ, and then zᵀZ. */
  sumObservations(...given: [...LocalObservations, out: Float64Array]): void;

  /** out[j] = ½|z − Zⱼ|² − ½|z|², for column j of Z. It takes no account of `summed`. */
  misfits(...given: [...LocalObservations, out: Float64Array]): void;

  /** `transformEnsemble` with these weights. False, with nothing changed, if float64 cannot resolve them. */
  kalmanUpdate(...given: [...Kalman, ensemble: Ensemble, first: number, count: number, relaxation: number]): boolean;

  /** The same for each row of [member, member], as an element. So the weights of one step become those of both. */
  kalmanRows(...given: [...Kalman, rows: Float64Array]): boolean;

  /**
   * out = w1ᵀ + C, where the rows of C sum to zero and Cᵢⱼ = −Σ b gᵢgⱼ/Σg off the diagonal, with gᵢ = wᵢ/(wᵢ + a).
   * The sum is over `nodes` [node, a | b].
   */
  matchMoments(members: number, weights: Float64Array, nodes: Float64Array, out: Float64Array): void;
}

/** Up to this many observations per member, the smaller root pays for the extra products around it. */
const OBSERVATION_SPACE_SHARE = 0.75;
/** A smaller weight counts as none: it changes no digit, and its products would be slow subnormal numbers. */
const LEAST_WEIGHT = 1e-40;

export type LinearAlgebra = MatrixKernels & ObservationKernels;

const [scaleSpace, zSpace, innovationSpace, sumSpace] = Array.from({ length: 4 }, workspace);
const [rootSpace, reducedSpace, meanSpace, halfSpace] = Array.from({ length: 4 }, workspace);

/** Z and z. The next call overwrites them. */
export function whitened(
  algebra: MatrixKernels,
  ...[members, count, source, given, selected, precision]: LocalObservations
) {
  const [scale, innovation, perturbations] = [scaleSpace(count), innovationSpace(count), zSpace(count * members)];
  for (let k = 0; k < count; k++) innovation[k] = (scale[k] = Math.sqrt(precision[k])) * given[selected[k]];
  algebra.gatherRows(count, members, source, selected, scale, perturbations);
  return { perturbations, innovation };
}

export function plainObservationKernels(algebra: MatrixKernels): ObservationKernels {
  function sum(observed: LocalObservations, out: Float64Array): void {
    const [members, count, , , , , summed] = observed;
    const { perturbations, innovation } = whitened(algebra, ...observed);
    algebra.gramOfColumns(count, members, perturbations, out);
    algebra.multiply(1, members, count, innovation, perturbations, out.subarray(members * members));
    if (summed.length) for (let at = 0; at < (members + 1) * members; at++) out[at] += summed[at];
  }

  function weightsOf(given: unknown[]): Float64Array | undefined {
    const observed = given.slice(0, 7) as LocalObservations;
    const [members, count, , , , , summed, prior, inflation] = given as Kalman;
    const area = members * members;
    const [gram, root, reduced] = [sumSpace(area + members), rootSpace(area), reducedSpace(area)];
    const [mean, half] = [meanSpace(members), halfSpace(members)];
    if (summed.length || count > OBSERVATION_SPACE_SHARE * members) {
      sum(observed, gram);
      if (!algebra.inverseSqrt(members, gram, prior, root)) return undefined;
      algebra.multiply(1, members, members, gram.subarray(area), root, half);
      algebra.multiply(1, members, members, half, root, mean);
    } else {
      // With the smaller root U = (I + ZZᵀ/prior)^−½: prior w = (UZ)ᵀUz, and S = I − (UZ)ᵀ(I + U)⁻¹(UZ)/prior.
      const { perturbations, innovation } = whitened(algebra, ...observed);
      algebra.gramOfRows(count, members, perturbations, gram);
      if (!algebra.inverseSqrt(count, gram, prior, root)) return undefined;
      algebra.multiply(count, members, count, root, perturbations, reduced);
      algebra.multiply(1, count, count, innovation, root, half);
      algebra.multiply(1, members, count, half, reduced, mean);
      // The eigenvalues of I + U lie between 1 and 2, so its factor always exists.
      scaleAndShift(count, root, 1, 1, root);
      algebra.cholesky(count, root);
      algebra.solveLower(count, members, root, reduced);
      algebra.gramOfColumns(count, members, reduced, root);
      scaleAndShift(members, root, -1 / prior, 1, root);
    }
    for (let at = 0; at < area; at++) root[at] = mean[Math.floor(at / members)] / prior + inflation * root[at];
    return root;
  }

  return {
    sumObservations: (...given) => sum(given.slice(0, 7) as LocalObservations, given[7]),

    misfits(members, count, perturbations, innovation, selected, precision, _summed, out) {
      out.fill(0, 0, members);
      for (let k = 0; k < count; k++)
        for (let j = 0, at = selected[k] * members; j < members; j++, at++)
          out[j] += precision[k] * perturbations[at] * (perturbations[at] / 2 - innovation[selected[k]]);
    },

    kalmanUpdate(...given) {
      const weights = weightsOf(given);
      if (weights) algebra.transformEnsemble(given[0], given[9], given[10], given[11], weights, given[12]);
      return weights !== undefined;
    },

    kalmanRows(...given) {
      const [members, rows, weights] = [given[0], given[9], weightsOf(given)];
      if (!weights) return false;
      const ensemble = transpose(members, members, rows);
      algebra.transformEnsemble(members, ensemble, 0, members, weights, 0);
      transpose(members, members, ensemble, rows);
      return true;
    },

    matchMoments(members, w, nodes, out) {
      const terms = zSpace((nodes.length / 2) * members);
      for (let node = 0, row = 0; node < nodes.length; node += 2, row += members) {
        let total = 0;
        for (let i = 0; i < members; i++)
          total += terms[row + i] = w[i] < LEAST_WEIGHT ? 0 : w[i] / (w[i] + nodes[node]);
        const factor = Math.sqrt(nodes[node + 1] / total);
        for (let i = 0; i < members; i++) terms[row + i] *= factor;
      }
      algebra.gramOfColumns(nodes.length / 2, members, terms, out);
      for (let i = 0, row = 0; i < members; i++, row += members) {
        let others = 0;
        for (let j = 0; j < members; j++) {
          if (j !== i) others += out[row + j];
          out[row + j] = w[i] - out[row + j];
        }
        out[row + i] = w[i] + others;
      }
    },
  };
}
