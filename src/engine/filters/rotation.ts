// Rotations of the members that keep their mean and covariance: orthogonal matrices Λ with Λ1 = 1 (Sakov and Oke 2008,
// Mon. Wea. Rev. 136, 1042). The matrices Ω and Ω̂ are those of Nerger et al. (2012, Mon. Wea. Rev. 140, 2335).
import { linearAlgebra, transpose } from '../compute/linear-algebra/index.ts';
import type { RandomStream } from '../compute/random.ts';

const dot = (a: readonly number[], b: readonly number[]): number => a.reduce((sum, x, i) => sum + x * b[i], 0);

/** A uniformly random orthonormal basis whose first vector is along 1, by Gram-Schmidt. */
function randomBasis(members: number, stream: RandomStream): number[][] {
  const basis: number[][] = [];
  while (basis.length < members) {
    const vector = Array.from({ length: members }, () => (basis.length ? stream.normal() : 1));
    // The second pass removes what rounding left of the first.
    for (const earlier of [...basis, ...basis]) {
      const overlap = dot(vector, earlier);
      for (let i = 0; i < members; i++) vector[i] -= overlap * earlier[i];
    }
    const length = Math.sqrt(dot(vector, vector));
    basis.push(vector.map((x) => x / length));
  }
  return basis;
}

/** Λ [member, member], drawn uniformly: it takes one random basis to another. */
export function randomRotation(members: number, stream: RandomStream): Float64Array {
  const [from, to] = [randomBasis(members, stream), randomBasis(members, stream)];
  const rotation = new Float64Array(members * members);
  for (let k = 0; k < members; k++)
    for (let i = 0; i < members; i++)
      for (let j = 0; j < members; j++) rotation[i * members + j] += to[k][i] * from[k][j];
  return rotation;
}

export function isRotation(members: number, matrix: Float64Array): boolean {
  const near = (value: number, wanted: number) => Math.abs(value - wanted) < 1e-8;
  const ones = new Array<number>(members).fill(1);
  const rows = ones.map((_, i) => [...matrix.subarray(i * members, (i + 1) * members)]);
  return rows.every(
    (row, i) => near(dot(row, ones), 1) && rows.every((other, j) => near(dot(row, other), i === j ? 1 : 0)),
  );
}

/** Ω̂ [member, member − 1]: the orthonormal basis, orthogonal to 1, that is closest to the first members. */
export function errorSubspace(members: number): Float64Array {
  const size = members - 1;
  const root = Math.sqrt(members);
  return new Float64Array(members * size).map((_, at) => {
    const [i, j] = [Math.floor(at / size), at % size];
    return i === size ? -1 / root : Number(i === j) - 1 / (members + root);
  });
}

/** Λ = Ω̂Ωᵀ + 11ᵀ/N, so that a transform made with Ω̂ and then rotated is the one made with Ω [member, member − 1]. */
export function rotationOfOmega(members: number, omega: Float64Array): Float64Array {
  const size = members - 1;
  const rotation = new Float64Array(members * members);
  linearAlgebra().multiply(members, members, size, errorSubspace(members), transpose(members, size, omega), rotation);
  return rotation.map((x) => x + 1 / members);
}
