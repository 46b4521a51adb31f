// Sparse matrices, as lists of rows, and an iterative solver for many right-hand sides at once.
import { linearAlgebra } from './index.ts';

export interface SparseRow {
  /** The column of each value. */
  readonly index: Int32Array;
  readonly value: Float64Array;
}

/** A B, for a dense B with `width` columns. */
export function sparseTimes(a: readonly SparseRow[], b: Float64Array, width: number): Float64Array {
  const algebra = linearAlgebra();
  const out = new Float64Array(a.length * width);
  a.forEach(({ index, value }, i) =>
    algebra.combineRows(index.length, width, b, index, value, out.subarray(i * width)),
  );
  return out;
}

export function sparseTranspose(a: readonly SparseRow[], columns: number): SparseRow[] {
  const left = new Int32Array(columns);
  for (const { index } of a) for (const j of index) left[j]++;
  const out = Array.from(left, (length) => ({ index: new Int32Array(length), value: new Float64Array(length) }));
  a.forEach(({ index, value }, i) =>
    index.forEach((j, k) => {
      out[j].index[--left[j]] = i;
      out[j].value[left[j]] = value[k];
    }),
  );
  return out;
}

/** A B, for a sparse B. */
export function sparseProduct(a: readonly SparseRow[], b: readonly SparseRow[]): SparseRow[] {
  return a.map(({ index, value }) => {
    const sums = new Map<number, number>();
    index.forEach((i, k) => b[i].index.forEach((j, l) => sums.set(j, (sums.get(j) ?? 0) + value[k] * b[i].value[l])));
    return { index: Int32Array.from(sums.keys()), value: Float64Array.from(sums.values()) };
  });
}

/** A symmetric matrix A and a positive definite approximation of its inverse, as products with [row, width]. */
export interface SymmetricSystem {
  times(x: Float64Array): Float64Array;
  precondition(residual: Float64Array): Float64Array;
}

const MOST_ITERATIONS = 10_000;

/**
 * Solves A X = B [row, width] by preconditioned conjugate gradients, each column with its own steps, until its
 * residual has fallen by the factor `tolerance`. Gives nothing if that does not happen.
 */
export function conjugateGradients(
  system: SymmetricSystem,
  b: Float64Array,
  width: number,
  tolerance: number,
): Float64Array | undefined {
  const columnDots = (u: Float64Array, v: Float64Array): Float64Array => {
    const sums = new Float64Array(width);
    for (let at = 0; at < u.length;) for (let j = 0; j < width; j++, at++) sums[j] += u[at] * v[at];
    return sums;
  };
  /** out = u + v diag(factors) */
  const combine = (u: Float64Array, v: Float64Array, factors: Float64Array, out: Float64Array): void => {
    for (let at = 0; at < u.length;) for (let j = 0; j < width; j++, at++) out[at] = u[at] + factors[j] * v[at];
  };
  const x = new Float64Array(b.length);
  const residual = b.slice();
  const direction = system.precondition(residual).slice();
  let size = columnDots(residual, direction);
  const goal = size.map((square) => square * tolerance ** 2);

  for (let iteration = 0; iteration < MOST_ITERATIONS && size.every(Number.isFinite); iteration++) {
    const active = Array.from(size, (square, j) => square > goal[j]);
    if (!active.includes(true)) return x;
    const image = system.times(direction);
    const step = columnDots(direction, image).map((curvature, j) => (active[j] ? size[j] / curvature : 0));
    combine(x, direction, step, x);
    combine(
      residual,
      image,
      step.map((length) => -length),
      residual,
    );
    const preconditioned = system.precondition(residual);
    const next = columnDots(residual, preconditioned);
    combine(
      preconditioned,
      direction,
      next.map((square, j) => (active[j] ? square / size[j] : 0)),
      direction,
    );
    size = next;
  }
  return undefined;
}
