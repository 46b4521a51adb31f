/** A matrix by rows. */
export type Matrix = number[][];

export function matrixOf(rows: number, columns: number, entry: (row: number, column: number) => number): Matrix {
  return Array.from({ length: rows }, (_, row) => Array.from({ length: columns }, (_, column) => entry(row, column)));
}

/**
 * Layers in σ = p / ps, top to bottom, and as matrices the vertical operators of Durran (2010, Numerical Methods for
 * Fluid Dynamics, section 8.6).
 */
export class SigmaLevels {
  /** They add up to 1. */
  readonly thicknesses: Float64Array;
  readonly centres: Float64Array;
  /** The bottom of each layer. */
  readonly floors: Float64Array;
  /** From each centre to the next. The lowest layer has none. */
  readonly gaps: Float64Array;
  /** Half the step in ln σ to the next centre; for the lowest layer, the whole step to the ground. */
  readonly alpha: Float64Array;
  /** From temperature to geopotential above the ground, over the gas constant. */
  readonly hydrostatic: Matrix;
  /** From a layer's mass divergence to the σ-velocity at the bottom of each layer. The last row is zero. */
  readonly velocityBelow: Matrix;
  /** From mass divergence to its share of −ω / p. */
  readonly omega: Matrix;

  /** `depth` gives a layer's thickness in any unit. By default the layers are equal. */
  constructor(
    readonly count: number,
    depth: (level: number) => number = () => 1,
  ) {
    const depths = Float64Array.from({ length: count }, (_, k) => depth(k));
    let total = 0;
    const reached = depths.map((own) => (total += own));
    const unit = 1 / total;
    const thicknesses = (this.thicknesses = depths.map((own) => own * unit));
    const floors = (this.floors = reached.map((sum) => sum / total));
    const centres = (this.centres = reached.map((sum, k) => (sum - depths[k] / 2) * unit));
    this.gaps = thicknesses.subarray(1).map((next, k) => (thicknesses[k] + next) / 2);
    const alpha = (this.alpha = centres.map((sigma, k) =>
      k < count - 1 ? Math.log(centres[k + 1] / sigma) / 2 : -Math.log(sigma),
    ));
    this.hydrostatic = matrixOf(count, count, (k, j) => (j < k ? 0 : alpha[j] + (j > k ? alpha[j - 1] : 0)));
    this.velocityBelow = matrixOf(count, count, (k, j) => thicknesses[j] * (floors[k] - (j <= k ? 1 : 0)));
    this.omega = matrixOf(count, count, (k, j) =>
      j > k ? 0 : (alpha[k] + (j < k ? alpha[k - 1] : 0)) * (thicknesses[j] / thicknesses[k]),
    );
  }

  /** From mass divergence to the cooling that it causes in a profile, by expansion and by vertical advection. */
  cooling(profile: ArrayLike<number>, kappa: number): Matrix {
    const across = (k: number, j: number): number =>
      k < 0 || k === this.count - 1 ? 0 : (this.velocityBelow[k][j] * (profile[k + 1] - profile[k])) / this.gaps[k];
    return matrixOf(
      this.count,
      this.count,
      (k, j) => kappa * profile[k] * this.omega[k][j] + (across(k, j) + across(k - 1, j)) / 2,
    );
  }
}
