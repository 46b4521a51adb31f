// Operations on the weights T of Xᵃ = x̄1ᵀ + X′T. The mean of each row moves the ensemble's mean, and the rest of the
// row makes its perturbations. Since X′1 = 0, a constant added to a column changes nothing.
// To inflate is to divide the covariance by the forgetting factor ρ (Pham et al. 1998, J. Mar. Syst. 16, 323).
import { identity } from '../compute/linear-algebra/index.ts';
import type { TransformSetup } from './method.ts';

export function rowMean(members: number, rows: Float64Array, row: number): number {
  let sum = 0;
  for (let at = row * members, end = at + members; at < end; at++) sum += rows[at];
  return sum / members;
}

/** The weights that only inflate, or nothing for ρ = 1. */
export const inflationWeights = (members: number, forgettingFactor: number): Float64Array | undefined =>
  forgettingFactor === 1 ? undefined : inflateBefore(identity(members), forgettingFactor);

/** Makes T, in place, the weights of inflating and then applying T. */
export function inflateBefore(weights: Float64Array, forgettingFactor: number): Float64Array {
  if (forgettingFactor === 1) return weights;
  const factor = 1 / Math.sqrt(forgettingFactor);
  for (let at = 0; at < weights.length; at++) weights[at] *= factor;
  return weights;
}

/** Makes T, in place, the weights of applying T and then inflating. */
export function inflateAfter(members: number, weights: Float64Array, forgettingFactor: number): Float64Array {
  if (forgettingFactor === 1) return weights;
  const factor = 1 / Math.sqrt(forgettingFactor);
  for (let i = 0; i < members; i++) {
    const mean = rowMean(members, weights, i);
    for (let at = i * members, end = at + members; at < end; at++) weights[at] = mean + factor * (weights[at] - mean);
  }
  return weights;
}

/**
 * Keeps the mean of each of `count` rows, and takes the share `part` of its perturbations from the row of `prior`. This
 * is relaxation to prior perturbations (Zhang et al. 2004, Mon. Wea. Rev. 132, 1238).
 */
export function blendPerturbations(
  members: number,
  count: number,
  rows: Float64Array,
  prior: Float64Array,
  part: number,
): Float64Array {
  for (let i = 0; i < count; i++) {
    const [mean, priorMean] = [rowMean(members, rows, i), rowMean(members, prior, i)];
    for (let at = i * members, end = at + members; at < end; at++)
      rows[at] = mean + (1 - part) * (rows[at] - mean) + part * (prior[at] - priorMean);
  }
  return rows;
}

/** Gives a function from T to TΛ. */
export function createRotator({ members, algebra, rotation }: TransformSetup): (weights: Float64Array) => Float64Array {
  const rotated = new Float64Array(members * members);
  return (weights) => {
    if (!rotation) return weights;
    algebra.multiply(members, members, members, weights, rotation, rotated);
    return rotated;
  };
}

/** Gives a function for the weights of one transform followed by another. It overwrites the second. */
export function createComposer({
  members,
  algebra,
}: TransformSetup): (first: Float64Array, second: Float64Array) => Float64Array {
  const product = new Float64Array(members * members);
  return (first, second) => {
    // With columns that sum to 1, x̄1ᵀ + X′T = XT, and transforms compose as products.
    for (let j = 0; j < members; j++) {
      let missing = 1;
      for (let at = j; at < product.length; at += members) missing -= second[at];
      for (let at = j; at < product.length; at += members) second[at] += missing / members;
    }
    algebra.multiply(members, members, members, first, second, product);
    return product;
  };
}
