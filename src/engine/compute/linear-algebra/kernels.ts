import type { Ensemble } from '../blocks.ts';

/**
 * Dense linear algebra in float64. Matrices are stored by rows, without gaps, at the start of their arrays, which may
 * be longer so that one workspace serves every size. An output must not overlap an input.
 */
export interface MatrixKernels {
  /** The index of the first NaN or infinity, or −1. */
  firstNotFinite(values: Float32Array | Float64Array): number;

  /** out = A B, for A [rows, depth] and B [depth, columns]. */
  multiply(rows: number, columns: number, depth: number, a: Float64Array, b: Float64Array, out: Float64Array): void;

  /** out = AᵀA, for A [rows, columns]. */
  gramOfColumns(rows: number, columns: number, a: Float64Array, out: Float64Array): void;

  /** out = A Aᵀ, for A [rows, columns]. */
  gramOfRows(rows: number, columns: number, a: Float64Array, out: Float64Array): void;

  /** Row i of `out` becomes scale[i] times row index[i] of `source`. */
  gatherRows(
    rows: number,
    columns: number,
    source: Float64Array,
    index: Int32Array,
    scale: Float64Array,
    out: Float64Array,
  ): void;

  /** out = Σ scale[i] times row index[i] of `source`, over the first `rows` of them. */
  combineRows(
    rows: number,
    columns: number,
    source: Float64Array,
    index: Int32Array,
    scale: Float64Array,
    out: Float64Array,
  ): void;

  /**
   * For k = 0 … steps − 1 in turn, every row x of X [rows, columns] becomes x + gain[k] (x·h) v, where h and v are
   * row index[k] of `predictors` and of `responses`.
   */
  regressRows(
    rows: number,
    columns: number,
    steps: number,
    predictors: Float64Array,
    responses: Float64Array,
    index: Int32Array,
    gain: Float64Array,
    x: Float64Array,
  ): void;

  /**
   * For each of the first `rows` of `index`, which differ, with x that row of X: slope[i] is multiplied by x·h, then x
   * becomes x − reduction slope[i] h, and squares[i] = x·x.
   */
  regressSelected(
    rows: number,
    columns: number,
    h: Float64Array,
    reduction: number,
    x: Float64Array,
    index: Int32Array,
    slope: Float64Array,
    squares: Float64Array,
  ): void;

  /**
   * out = (I + G/shift)^−½, the symmetric root, for a positive semi-definite G and shift > 0.
   * False if G is not finite, or so large beside the shift that float64 cannot resolve their sum.
   */
  inverseSqrt(size: number, gram: Float64Array, shift: number, out: Float64Array): boolean;

  /** Overwrites the lower triangle of a symmetric A with F, where A = FFᵀ. False if A is not positive definite. */
  cholesky(size: number, a: Float64Array): boolean;

  /** B ← F⁻¹B, for the lower triangle of F [size, size] and B [size, columns]. */
  solveLower(size: number, columns: number, factor: Float64Array, b: Float64Array): void;

  /**
   * X ← x̄1ᵀ + X′T for `count` elements from `first` of an ensemble [member, element], with T [old member, new member].
   * Each element's new perturbations are then multiplied by 1 + relaxation (s_old − s_new)/s_new, kept within 1 to 100,
   * where s is its spread (Whitaker and Hamill's relaxation to prior spread).
   */
  transformEnsemble(
    members: number,
    ensemble: Ensemble,
    first: number,
    count: number,
    weights: Float64Array,
    relaxation: number,
  ): void;
}
