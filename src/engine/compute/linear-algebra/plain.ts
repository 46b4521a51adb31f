// The kernels in TypeScript: their definition, the oracle for the native ones, and what runs without a compiler.
import { rowsOf } from '../blocks.ts';
import { inverseSqrt } from './inverse-sqrt.ts';
import type { MatrixKernels } from './kernels.ts';
import { plainObservationKernels, type LinearAlgebra } from './observations.ts';
import { byRows, dot, product, transposed, workspace } from './products.ts';

/** Elements transformed at a time, so that a domain of any size stays in the cache. */
const BLOCK = 48;
const LARGEST_RELAXATION_FACTOR = 100;

const [oldSpace, newSpace] = [workspace(), workspace()];
const means = new Float64Array(BLOCK);

/**
 * Relaxes one element's new perturbations, a column of [member, width], to the spread of its old ones. This is
 * relaxation to prior spread (Whitaker and Hamill 2012, Mon. Wea. Rev. 140, 3078).
 */
export function relaxSpread(
  members: number,
  width: number,
  column: number,
  old: Float64Array,
  next: Float64Array,
  weight: number,
) {
  const end = members * width;
  let mean = 0;
  for (let i = column; i < end; i += width) mean += next[i];
  mean /= members;
  let oldSquares = 0;
  let newSquares = 0;
  for (let i = column; i < end; i += width) {
    oldSquares += old[i] * old[i];
    newSquares += (next[i] - mean) * (next[i] - mean);
  }
  if (!(newSquares > 0 && newSquares < oldSquares)) return;
  const factor = Math.min(1 + weight * (Math.sqrt(oldSquares / newSquares) - 1), LARGEST_RELAXATION_FACTOR);
  for (let i = column; i < end; i += width) next[i] = mean + factor * (next[i] - mean);
}

const matrices: MatrixKernels = {
  firstNotFinite(values) {
    for (let i = 0; i < values.length; i++) if (!Number.isFinite(values[i])) return i;
    return -1;
  },

  multiply(rows, columns, depth, a, b, out) {
    product(rows, columns, depth, byRows(a, depth), byRows(b, columns), out);
  },

  gramOfColumns(rows, columns, a, out) {
    product(columns, columns, rows, transposed(a, columns), byRows(a, columns), out, true);
  },

  gramOfRows(rows, columns, a, out) {
    product(rows, rows, columns, byRows(a, columns), transposed(a, columns), out, true);
  },

  gatherRows(rows, columns, source, index, scale, out) {
    for (let i = 0; i < rows; i++) {
      const from = index[i] * columns;
      const factor = scale[i];
      for (let j = 0; j < columns; j++) out[i * columns + j] = factor * source[from + j];
    }
  },

  combineRows(rows, columns, source, index, scale, out) {
    out.fill(0, 0, columns);
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < columns; j++) out[j] += scale[i] * source[index[i] * columns + j];
  },

  regressRows(rows, columns, steps, predictors, responses, index, gain, x) {
    for (let k = 0; k < steps; k++)
      for (let row = 0, from = index[k] * columns; row < rows * columns; row += columns) {
        const slope = gain[k] * dot(columns, x, row, predictors, from);
        for (let j = 0; j < columns; j++) x[row + j] += slope * responses[from + j];
      }
  },

  regressSelected(rows, columns, h, reduction, x, index, slope, squares) {
    for (let i = 0; i < rows; i++) {
      const row = index[i] * columns;
      slope[i] *= dot(columns, x, row, h, 0);
      for (let j = 0; j < columns; j++) x[row + j] -= reduction * slope[i] * h[j];
      squares[i] = dot(columns, x, row, x, row);
    }
  },

  inverseSqrt,

  cholesky(size, a) {
    for (let i = 0; i < size; i++)
      for (let j = 0; j <= i; j++) {
        let rest = a[i * size + j];
        for (let k = 0; k < j; k++) rest -= a[i * size + k] * a[j * size + k];
        if (j === i && !(rest > 0)) return false;
        a[i * size + j] = j < i ? rest / a[j * size + j] : Math.sqrt(rest);
      }
    return true;
  },

  solveLower(size, columns, factor, b) {
    for (let i = 0; i < size; i++)
      for (let j = 0; j < columns; j++) {
        let rest = b[i * columns + j];
        for (let k = 0; k < i; k++) rest -= factor[i * size + k] * b[k * columns + j];
        b[i * columns + j] = rest / factor[i * size + i];
      }
  },

  transformEnsemble(members, ensemble, first, count, weights, relaxation) {
    const rows = rowsOf(ensemble, members);
    const old = oldSpace(members * BLOCK);
    const next = newSpace(members * BLOCK);
    for (let start = first; start < first + count; start += BLOCK) {
      const width = Math.min(BLOCK, first + count - start);
      // Taken about the first member, so that an element without spread has perturbations of exactly zero.
      means.fill(0);
      for (let m = 0; m < members; m++)
        for (let e = 0; e < width; e++) means[e] += old[m * width + e] = rows[m][start + e] - rows[0][start + e];
      for (let e = 0; e < width; e++) means[e] /= members;
      for (let m = 0; m < members; m++) for (let e = 0; e < width; e++) old[m * width + e] -= means[e];
      for (let e = 0; e < width; e++) means[e] += rows[0][start + e];

      product(members, width, members, transposed(weights, members), byRows(old, width), next);
      if (relaxation > 0) for (let e = 0; e < width; e++) relaxSpread(members, width, e, old, next, relaxation);
      for (let m = 0; m < members; m++)
        for (let e = 0; e < width; e++) rows[m][start + e] = means[e] + next[m * width + e];
    }
  },
};

export const plainLinearAlgebra: LinearAlgebra = { ...matrices, ...plainObservationKernels(matrices) };
