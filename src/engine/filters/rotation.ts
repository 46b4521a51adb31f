// Rotations of the members that keep their mean and covariance: orthogonal matrices Λ with Λ1 = 1.
import type { RandomStream } from '../compute/random.ts';
import { InputError } from '../errors.ts';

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

/** Λ from its rows, after checking that it is such a rotation. */
export function givenRotation(members: number, rows: readonly (readonly number[])[]): Float64Array {
  const near = (value: number, wanted: number) => Math.abs(value - wanted) < 1e-8;
  const ones = new Array<number>(members).fill(1);
  const valid =
    rows.length === members &&
    rows.every((row) => row.length === members && near(dot(row, ones), 1)) &&
    rows.every((row, i) => rows.every((other, j) => near(dot(row, other), i === j ? 1 : 0)));
  if (!valid)
    throw new InputError(`draws.rotation must be an orthogonal ${members} × ${members} matrix whose rows sum to 1.`);
  return Float64Array.from(rows.flat());
}
