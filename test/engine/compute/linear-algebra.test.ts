import { describe, expect, it } from 'vitest';
import { instructionSets, loadAddon } from '../../../src/engine/compute/addons.ts';
import type { LinearAlgebra } from '../../../src/engine/compute/linear-algebra/observations.ts';
import { plainLinearAlgebra as plain } from '../../../src/engine/compute/linear-algebra/plain.ts';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { randomRotation } from '../../../src/engine/filters/rotation.ts';
import { describeIf, needs } from '../../support/requirements.ts';

const random = new RandomStream({ seed: 1, purpose: 'linear algebra test' });
const normals = (count: number) => Float64Array.from({ length: count }, () => random.normal());
const matrix = (rows: number, columns: number, entry: (i: number, j: number) => number) =>
  Float64Array.from({ length: rows * columns }, (_, at) => entry(Math.floor(at / columns), at % columns));
const sum = (count: number, term: (k: number) => number) =>
  Array.from({ length: count }, (_, k) => term(k)).reduce((a, b) => a + b, 0);

function expectClose(actual: Float32Array | Float64Array, wanted: ArrayLike<number>, tolerance = 1e-12): void {
  expect(actual.length).toBe(wanted.length);
  const error = Array.from(actual).reduce((most, value, i) => Math.max(most, Math.abs(value - wanted[i])), 0);
  expect(error).toBeLessThanOrEqual(tolerance);
}

/** What a kernel writes to an array of `length`, after checking that it wrote nothing beyond. */
function output(length: number, kernel: (out: Float64Array) => unknown): Float64Array {
  const out = new Float64Array(length + 8).fill(NaN);
  kernel(out);
  expect(out.subarray(length).every(Number.isNaN)).toBe(true);
  return out.slice(0, length);
}

const SIZES = [1, 2, 3, 7, 8, 13, 24, 40, 53];
/** rows, columns, depth */
const SHAPES = [
  ...SIZES.map((size, i) => [size, SIZES[(i + 4) % 9], SIZES[(i + 7) % 9]]),
  [131, 40, 2],
  [1, 43, 14],
  [0, 5, 3],
  [4, 3, 0],
];

function meetsTheDefinitions(algebra: LinearAlgebra): void {
  it.each([NaN, Infinity, -Infinity])('finds the first %f', (bad) => {
    for (const values of [new Float32Array(301).fill(3e38), new Float64Array(301).fill(-1e308)]) {
      expect(algebra.firstNotFinite(values)).toBe(-1);
      for (const at of [300, 255, 130, 7, 0]) {
        values[at] = bad;
        expect(algebra.firstNotFinite(values)).toBe(at);
      }
    }
  });

  it.each(SHAPES)('multiplies %i × %i at depth %i', (rows, columns, depth) => {
    const [a, b, c] = [normals(rows * depth), normals(depth * columns), normals(rows * columns)];
    expectClose(
      output(rows * columns, (out) => algebra.multiply(rows, columns, depth, a, b, out)),
      matrix(rows, columns, (i, j) => sum(depth, (k) => a[i * depth + k] * b[k * columns + j])),
    );
    expectClose(
      output(columns * columns, (out) => algebra.gramOfColumns(rows, columns, c, out)),
      matrix(columns, columns, (i, j) => sum(rows, (k) => c[k * columns + i] * c[k * columns + j])),
    );
    expectClose(
      output(rows * rows, (out) => algebra.gramOfRows(rows, depth, a, out)),
      matrix(rows, rows, (i, j) => sum(depth, (k) => a[i * depth + k] * a[j * depth + k])),
    );
  });

  it.each(SIZES)('gathers rows of %i', (columns) => {
    const [source, index, scale] = [normals(5 * columns), Int32Array.of(4, 0, 4, 2), normals(4)];
    expect(output(3 * columns, (out) => algebra.gatherRows(3, columns, source, index, scale, out))).toEqual(
      matrix(3, columns, (i, j) => scale[i] * source[index[i] * columns + j]),
    );
  });

  it.each([0, 1e-6, 0.1, 3, 1e2, 1e5, 1e10])('finds the inverse root for eigenvalues from 0 to %f', (largest) => {
    for (const size of SIZES) {
      const vectors = randomRotation(size, random);
      const values = Array.from({ length: size }, (_, k) => (k % 3 === 2 ? 0 : largest * 0.5 ** k));
      const ofValues = (f: (value: number) => number) =>
        matrix(size, size, (i, j) => sum(size, (k) => vectors[i * size + k] * vectors[j * size + k] * f(values[k])));
      const gram = ofValues((value) => 39 * value);
      const root = output(size * size, (out) => expect(algebra.inverseSqrt(size, gram, 39, out)).toBe(true));
      // The second term is what rounding the matrix itself does to its root.
      expectClose(
        root,
        ofValues((value) => (1 + value) ** -0.5),
        1e-14 + 1e-16 * largest,
      );
    }
  });

  it.each([1e15, Infinity, NaN])('declines the inverse root of %f', (value) => {
    expect(algebra.inverseSqrt(1, Float64Array.of(value), 1, new Float64Array(1))).toBe(false);
  });

  it.each(SIZES)('factors and solves at size %i', (size) => {
    const factor = matrix(size, size, (i, j) => (j > i ? 0 : j === i ? 2 + random.uniform() : 0.3 * random.normal()));
    const a = output(size * size, (out) => plain.gramOfRows(size, size, factor, out));
    expect(algebra.cholesky(size, a)).toBe(true);
    expectClose(
      matrix(size, size, (i, j) => (j > i ? 0 : a[i * size + j])),
      factor,
    );
    for (const columns of [1, 11, 16]) {
      const x = normals(size * columns);
      const solved = output(size * columns, (b) => {
        plain.multiply(size, columns, size, factor, x, b);
        algebra.solveLower(size, columns, a, b);
      });
      expectClose(solved, x);
    }
  });

  it.each(SIZES)('combines and regresses rows of %i', (columns) => {
    const rows = SIZES[(SIZES.indexOf(columns) + 2) % 9];
    const index = Int32Array.of(3, 0, 3, 4);
    const [h, v, gain, start] = [
      normals(5 * columns),
      normals(5 * columns).reverse(),
      normals(4).map((x) => x / columns),
      normals(rows * columns),
    ];
    expectClose(
      output(columns, (out) => algebra.combineRows(4, columns, h, index, gain, out)),
      matrix(1, columns, (_, j) => sum(4, (k) => gain[k] * h[index[k] * columns + j])),
    );
    const wanted = [...index].reduce(
      (x, row, k) =>
        matrix(rows, columns, (i, j) => {
          const slope = gain[k] * sum(columns, (l) => x[i * columns + l] * h[row * columns + l]);
          return x[i * columns + j] + slope * v[row * columns + j];
        }),
      start,
    );
    const actual = output(rows * columns, (x) => {
      x.set(start);
      algebra.regressRows(rows, columns, 4, h, v, index, gain, x);
    });
    expectClose(actual, wanted);
  });

  it.each(SIZES)('regresses selected rows of %i', (columns) => {
    const [h, start, index, weights] = [normals(columns), normals(4 * columns), Int32Array.of(3, 1), normals(2)];
    const slopeOf = (k: number) => weights[k] * sum(columns, (j) => start[index[k] * columns + j] * h[j]);
    const wanted = matrix(4, columns, (i, j) => {
      return start[i * columns + j] - (index.includes(i) ? 0.1 * slopeOf(index.indexOf(i)) * h[j] : 0);
    });
    const [x, slopes] = [start.slice(), weights.slice()];
    expectClose(
      output(2, (squares) => algebra.regressSelected(2, columns, h, 0.1, x, index, slopes, squares)),
      [...index].map((i) => sum(columns, (j) => wanted[i * columns + j] ** 2)),
    );
    expectClose(x, wanted);
    expectClose(slopes, [0, 1].map(slopeOf));
  });

  it('declines to factor what is not positive definite', () => {
    expect(algebra.cholesky(2, Float64Array.of(1, 2, 2, 1))).toBe(false);
    expect(algebra.cholesky(2, Float64Array.of(1, 1, 1, 1))).toBe(false);
    expect(algebra.cholesky(1, Float64Array.of(NaN))).toBe(false);
  });

  it.each([1, 3, 31, 48, 129])('transforms %i elements and no others', (count) => {
    const [members, first, elements] = [7, 2, count + 5];
    const weights = normals(members * members);
    const old = Float32Array.from(normals(members * elements));
    const wanted = matrix(members, elements, (j, e) => {
      if (e < first || e >= first + count) return old[j * elements + e];
      const mean = sum(members, (i) => old[i * elements + e]) / members;
      return mean + sum(members, (i) => (old[i * elements + e] - mean) * weights[i * members + j]);
    });
    const [double, single] = [Float64Array.from(old), old.slice()];
    algebra.transformEnsemble(members, double, first, count, weights, 0);
    algebra.transformEnsemble(members, single, first, count, weights, 0);
    expectClose(double, wanted);
    expect(single).toEqual(Float32Array.from(double));
  });

  it.each([
    [0.5, 0.8, 0.9],
    [0.5, 1, 1],
    [2, 1, 2],
    [1e-4, 1, 1e-2],
    [0, 1, 0],
  ])('relaxes a spread scaled by %f, with weight %f, to %f', (scale, relaxation, wanted) => {
    // Two elements, the second without spread. The 0.25 moves the first one's mean by a quarter.
    const ensemble = Float64Array.of(9, 0.1, 10, 0.1, 11, 0.1);
    const weights = matrix(3, 3, (i, j) => (i === j ? scale : 0) + (i === 2 ? 0.25 : 0));
    algebra.transformEnsemble(3, ensemble, 0, 2, weights, relaxation);
    expectClose(ensemble, [10.25 - wanted, 0.1, 10.25, 0.1, 10.25 + wanted, 0.1]);
  });
}

describe('the plain kernels', () => meetsTheDefinitions(plain));

describeIf([needs.native()], 'the native kernels', () => {
  describe.each(instructionSets())('%s', (set) => {
    const native = loadAddon<LinearAlgebra>('filter', set);
    meetsTheDefinitions(native);

    it.each([...SIZES, 80])('agree with the plain ones from observations to analysis, with %i members', (members) => {
      const [observed, old] = [normals(57 * members), normals(members * 61)];
      const [actual, wanted] = [native, plain].map((algebra) => {
        const gram = output(members * members, (out) => algebra.gramOfColumns(57, members, observed, out));
        const root = output(members * members, (out) => algebra.inverseSqrt(members, gram, members, out));
        const ensemble = old.slice();
        algebra.transformEnsemble(members, ensemble, 1, 59, root, 0.7);
        return ensemble;
      });
      expectClose(actual, wanted);
    });

    it('refuse sizes, indices and arrays that do not fit', () => {
      const [a, b, short] = [normals(9), normals(9), normals(8)];
      const calls = [
        () => native.combineRows(1, 3, a, Int32Array.of(3), b, short),
        () => native.combineRows(2, 3, a, Int32Array.of(0), b, short),
        () => native.regressRows(3, 3, 1, a, a, Int32Array.of(0), b, short),
        () => native.regressRows(1, 3, 1, a, short, Int32Array.of(2), a, b),
        () => native.regressSelected(1, 3, a, 1, short, Int32Array.of(2), b, b),
        () => native.multiply(3, 3, 3, a, b, short),
        () => native.multiply(3, 3, 3, short, a, b),
        () => native.multiply(3, 3, 3, a, short, b),
        () => native.multiply(3, 3, 3, a, b, a),
        () => native.multiply(-1, 3, 3, a, a, b),
        () => native.multiply(1.5, 3, 3, a, a, b),
        () => native.multiply(2 ** 16, 2 ** 16, 2 ** 16, a, a, b),
        () => native.multiply(3, 3, 3, new Float32Array(18) as never, a, b),
        () => native.gramOfColumns(1, 3, a, short),
        () => native.gramOfRows(3, 1, a, short),
        () => native.gatherRows(1, 3, a, Int32Array.of(3), a, b),
        () => native.gatherRows(1, 3, a, Int32Array.of(-1), a, b),
        () => native.gatherRows(2, 3, a, Int32Array.of(0), a, b),
        () => native.inverseSqrt(3, a, 1, short),
        () => native.inverseSqrt(3, a, 0, b),
        () => native.cholesky(3, short),
        () => native.solveLower(3, 3, a, short),
        () => native.transformEnsemble(3, a, 2, 2, b, 0),
        () => native.transformEnsemble(2, a, 0, 1, b, 0),
        () => native.transformEnsemble(3, a, 0, 1, short, 0),
      ];
      for (const call of calls) expect(call, String(call)).toThrow(RangeError);
    });
  });
});
