/** A matrix read through strides: swap them to transpose it. */
export interface Strided {
  readonly data: Float64Array;
  readonly rowStride: number;
  readonly columnStride: number;
}

export const byRows = (data: Float64Array, width: number): Strided => ({ data, rowStride: width, columnStride: 1 });
export const transposed = (data: Float64Array, width: number): Strided => ({ data, rowStride: 1, columnStride: width });

/**
 * out [rows, columns] = A B. With `symmetric`, which the caller vouches for, half is computed and the rest mirrored.
 * Tiles of 2 × 4 sums stay in registers; at an edge a tile repeats the last row or column.
 */
export function product(
  rows: number,
  columns: number,
  depth: number,
  a: Strided,
  b: Strided,
  out: Float64Array,
  symmetric = false,
): void {
  const { data: left, rowStride: leftRow, columnStride: leftStep } = a;
  const { data: right, rowStride: rightStep, columnStride: rightColumn } = b;
  for (let i0 = 0; i0 < rows; i0 += 2) {
    const i1 = Math.min(i0 + 1, rows - 1);
    const below = (i1 - i0) * leftRow;
    for (let j0 = 0; j0 < (symmetric ? i1 + 1 : columns); j0 += 4) {
      const j1 = Math.min(j0 + 1, columns - 1);
      const j2 = Math.min(j0 + 2, columns - 1);
      const j3 = Math.min(j0 + 3, columns - 1);
      const o1 = (j1 - j0) * rightColumn;
      const o2 = (j2 - j0) * rightColumn;
      const o3 = (j3 - j0) * rightColumn;
      // prettier-ignore
      let s00 = 0, s01 = 0, s02 = 0, s03 = 0, s10 = 0, s11 = 0, s12 = 0, s13 = 0;
      for (let k = 0, l = i0 * leftRow, r = j0 * rightColumn; k < depth; k++, l += leftStep, r += rightStep) {
        // prettier-ignore
        const a0 = left[l], a1 = left[l + below], b0 = right[r], b1 = right[r + o1], b2 = right[r + o2], b3 = right[r + o3];
        s00 += a0 * b0;
        s01 += a0 * b1;
        s02 += a0 * b2;
        s03 += a0 * b3;
        s10 += a1 * b0;
        s11 += a1 * b1;
        s12 += a1 * b2;
        s13 += a1 * b3;
      }
      out[i0 * columns + j0] = s00;
      out[i0 * columns + j1] = s01;
      out[i0 * columns + j2] = s02;
      out[i0 * columns + j3] = s03;
      out[i1 * columns + j0] = s10;
      out[i1 * columns + j1] = s11;
      out[i1 * columns + j2] = s12;
      out[i1 * columns + j3] = s13;
    }
  }
  if (symmetric) for (let i = 1; i < rows; i++) for (let j = 0; j < i; j++) out[j * rows + i] = out[i * rows + j];
}

/** out = scale A + diagonal I, for a square A. `out` may be A itself. */
export function scaleAndShift(size: number, a: Float64Array, scale: number, diagonal: number, out: Float64Array): void {
  for (let i = 0; i < size * size; i++) out[i] = scale * a[i];
  for (let i = 0; i < size; i++) out[i * size + i] += diagonal;
}

export function identity(size: number): Float64Array {
  const matrix = new Float64Array(size * size);
  for (let i = 0; i < size; i++) matrix[i * size + i] = 1;
  return matrix;
}

/** out = Aᵀ, for A [rows, columns]. */
export function transpose(
  rows: number,
  columns: number,
  a: Float64Array,
  out: Float64Array = new Float64Array(rows * columns),
): Float64Array {
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out[j * rows + i] = a[i * columns + j];
  return out;
}

/** Of the `length` numbers from a[i] and from b[j]. */
export function dot(length: number, a: Float64Array, i: number, b: Float64Array, j: number): number {
  let sum = 0;
  for (let k = 0; k < length; k++) sum += a[i + k] * b[j + k];
  return sum;
}

/** Gives a function that returns an array of at least the length asked for, allocating only to grow. */
export function workspace(): (length: number) => Float64Array {
  let array = new Float64Array(0);
  return (length) => (length <= array.length ? array : (array = new Float64Array(Math.max(length, 2 * array.length))));
}
