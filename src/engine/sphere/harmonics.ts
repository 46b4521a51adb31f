import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../compute/fused.ts';
import { spectralKernels, type SpectralKernels } from '../compute/spectral-kernels.ts';
import { constant, jointly, memoise, multiplyAdd, sliceAxis, tabulate } from '../compute/tensors.ts';
import { gaussianGrid, gaussLegendre, type Grid } from './grid.ts';
import { epsilon, legendreTable } from './legendre.ts';

export type Pair = [tf.Tensor, tf.Tensor];
type Operator = (x: tf.Tensor) => tf.Tensor;
type Weight = (row: number, degree: number) => number;

/** The (0, 0) coefficient of the constant field 1. */
export const UNIT_MEAN = Math.sqrt(4 * Math.PI);

/**
 * Real, orthonormal spherical harmonics on the unit sphere, and their Gaussian grid.
 *
 * Grid fields are [..., lon, lat]. Coefficients are [..., row, degree]: row 2m holds the cosine of order m and row
 * 2m + 1 its sine. There is one more degree than orders, because a derivative in latitude reaches one degree up.
 */
export class Harmonics {
  readonly degrees: number;
  readonly rows: number;
  readonly grid: Grid;
  readonly sines: Float64Array;
  /** The places, in a field's coefficients, of those that can differ from zero. */
  readonly used: Int32Array;

  constructor(
    readonly orders: number,
    readonly longitudes: number,
    readonly latitudes: number,
    /**
     * Whether `winds` leaves out the last degree of the wind times cos φ, as NeuralGCM does. Dividing the rest by cos φ
     * then gives false winds near the poles, if the flow has much of its energy at the smallest scales.
     */
    private readonly clipsWinds = true,
  ) {
    this.degrees = orders + 1;
    this.rows = 2 * orders;
    this.grid = gaussianGrid(longitudes, latitudes);
    this.sines = gaussLegendre(latitudes).nodes;
    this.used = Int32Array.from({ length: this.rows * this.degrees }, (_, at) => at).filter((at) => {
      const row = Math.floor(at / this.degrees);
      return row !== 1 && at % this.degrees >= row >> 1;
    });
  }

  readonly plan = memoise((kernels: SpectralKernels) =>
    kernels.planSphere(
      this.orders,
      this.longitudes,
      this.latitudes,
      this.legendreValues(),
      this.sines,
      this.grid.weights,
    ),
  );

  /** [lat] */
  readonly sinLatitude = constant(() => tabulate([this.latitudes], (j) => this.sines[j]));
  /** [lat]: one over the cosine of latitude. */
  readonly secant = constant(() => tabulate([this.latitudes], (j) => 1 / Math.sqrt(1 - this.sines[j] ** 2)));

  private readonly legendre = constant(() =>
    tf.tensor(this.legendreValues(), [this.orders, this.degrees, this.latitudes]),
  );
  private readonly quadrature = constant(() =>
    tabulate([this.latitudes], (j) => (this.grid.weights[j] * 2 * Math.PI) / this.longitudes),
  );
  private readonly fourier = constant(() =>
    tabulate([this.rows, this.longitudes], (row, i) => {
      const angle = (2 * Math.PI * (row >> 1) * i) / this.longitudes;
      return (row % 2 ? Math.sin(angle) : Math.cos(angle)) / Math.sqrt(row > 1 ? Math.PI : 2 * Math.PI);
    }),
  );
  private readonly fourierTransposed = constant(() => tf.transpose(this.fourier()));
  private readonly eigenvalues = constant(() => tabulate([this.degrees], (l) => -l * (l + 1)));
  private readonly inverseEigenvalues = constant(() => tabulate([this.degrees], (l) => (l ? -1 / (l * (l + 1)) : 0)));
  private readonly allButLast = constant(() =>
    tabulate([this.rows, this.degrees], (_, l) => (l < this.orders ? 1 : 0)),
  );

  /** ∂/∂λ */
  private readonly longitudeDerivative = this.neighbours(
    'row',
    (row) => (row % 2 ? 0 : row >> 1),
    (row) => (row % 2 ? -(row >> 1) : 0),
  );
  /** cos φ ∂/∂φ */
  private readonly slope = this.recurrence(
    (l) => l + 2,
    (l) => 1 - l,
  );
  /** (1 / cos φ) ∂(cos² φ ·)/∂φ */
  private readonly flux = this.recurrence(
    (l) => l,
    (l) => -1 - l,
  );

  toGrid(x: tf.Tensor): tf.Tensor {
    const { orders, degrees, rows, longitudes, latitudes } = this;
    const shape = this.gridShape(x);
    const kernels = spectralKernels();
    if (kernels) return runFused([x], [shape], (from, to) => kernels.toGrid(this.plan(kernels), from, to))[0];
    return tf.tidy(() => {
      const byOrder = tf.reshape(tf.transpose(tf.reshape(x, [-1, orders, 2 * degrees]), [1, 0, 2]), [
        orders,
        -1,
        degrees,
      ]);
      const waves = tf.reshape(tf.matMul(byOrder, this.legendre()), [orders, -1, 2, latitudes]);
      const circles = tf.matMul(tf.reshape(tf.transpose(waves, [1, 3, 0, 2]), [-1, rows]), this.fourier());
      return tf.reshape(tf.transpose(tf.reshape(circles, [-1, latitudes, longitudes]), [0, 2, 1]), shape);
    });
  }

  toSpectral(x: tf.Tensor): tf.Tensor {
    const { orders, degrees, longitudes, latitudes } = this;
    const shape = this.spectralShape(x);
    const kernels = spectralKernels();
    if (kernels) return runFused([x], [shape], (from, to) => kernels.toSpectral(this.plan(kernels), from, to))[0];
    return tf.tidy(() => {
      const weighted = tf.mul(tf.reshape(x, [-1, longitudes, latitudes]), this.quadrature());
      const circles = tf.reshape(tf.transpose(weighted, [0, 2, 1]), [-1, longitudes]);
      const waves = tf.reshape(tf.matMul(circles, this.fourierTransposed()), [-1, latitudes, orders, 2]);
      const byOrder = tf.reshape(tf.transpose(waves, [2, 0, 3, 1]), [orders, -1, latitudes]);
      const sums = tf.reshape(tf.matMul(byOrder, this.legendre(), false, true), [orders, -1, 2 * degrees]);
      return tf.reshape(tf.transpose(sums, [1, 0, 2]), shape);
    });
  }

  /** The wind (u, v) on the grid. */
  winds(vorticity: tf.Tensor, divergence: tf.Tensor): Pair {
    const shape = this.gridShape(vorticity);
    const kernels = spectralKernels();
    if (kernels) {
      return runFused([vorticity, divergence], [shape, shape], (zeta, delta, u, v) =>
        kernels.winds(this.plan(kernels), zeta, delta, u, v, Number(this.clipsWinds)),
      ) as Pair;
    }
    return tf.tidy(
      () =>
        jointly(this.cosWinds(vorticity, divergence), (x) =>
          tf.mul(this.toGrid(this.clipsWinds ? this.clip(x) : x), this.secant()),
        ) as Pair,
    );
  }

  /** The coefficients of vorticity and divergence, from the wind on the grid. */
  vorticityDivergence(u: tf.Tensor, v: tf.Tensor): Pair {
    const shape = this.spectralShape(u);
    const kernels = spectralKernels();
    if (kernels) {
      return runFused([u, v], [shape, shape], (east, north, zeta, delta) =>
        kernels.vorticityDivergence(this.plan(kernels), east, north, zeta, delta),
      ) as Pair;
    }
    return tf.tidy(() => {
      const [x, y] = jointly([u, v], (wind) => this.toSpectral(tf.mul(wind, this.secant())));
      return [this.clip(this.curl(x, y)), this.clip(this.divergence(x, y))];
    });
  }

  /** The coefficients of the wind times cos φ. */
  cosWinds(vorticity: tf.Tensor, divergence: tf.Tensor): Pair {
    return this.cosWindsAndGradients(vorticity, divergence, [])[0];
  }

  /** `cosWinds`, and then the `cosGradient` of each scalar. */
  cosWindsAndGradients(vorticity: tf.Tensor, divergence: tf.Tensor, scalars: readonly tf.Tensor[]): Pair[] {
    return tf.tidy(() => {
      const fields = [...[vorticity, divergence].map((x) => tf.mul(x, this.inverseEigenvalues())), ...scalars];
      const [streamX, potentialX, ...eastward] = jointly(fields, this.longitudeDerivative);
      const [streamY, potentialY, ...northward] = jointly(fields, this.slope);
      const wind: Pair = [tf.sub(potentialX, streamY), tf.add(potentialY, streamX)];
      return [wind, ...eastward.map((x, n): Pair => [x, northward[n]])];
    });
  }

  /** The coefficients of the gradient times cos φ. */
  cosGradient(x: tf.Tensor): Pair {
    return [this.longitudeDerivative(x), this.slope(x)];
  }

  /** Of a vector given as the coefficients of its components over cos φ. */
  divergence(x: tf.Tensor, y: tf.Tensor): tf.Tensor {
    return tf.tidy(() => tf.add(this.longitudeDerivative(x), this.flux(y)));
  }

  /** Of a vector given as the coefficients of its components over cos φ. */
  curl(x: tf.Tensor, y: tf.Tensor): tf.Tensor {
    return tf.tidy(() => tf.sub(this.longitudeDerivative(y), this.flux(x)));
  }

  laplacian(x: tf.Tensor): tf.Tensor {
    return tf.mul(x, this.eigenvalues());
  }

  /** Zeroes the last degree. */
  clip(x: tf.Tensor): tf.Tensor {
    return multiplyAdd(x, this.allButLast());
  }

  /** Coefficients of another truncation, cut or padded with zeros to this one. */
  resize(x: tf.Tensor): tf.Tensor {
    return tf.tidy(() => {
      const [rows, degrees] = x.shape.slice(-2);
      const fields = tf.reshape(x, [-1, rows, degrees]);
      const resized =
        rows >= this.rows
          ? tf.slice(fields, [0, 0, 0], [-1, this.rows, this.degrees])
          : tf.pad(fields, [
              [0, 0],
              [0, this.rows - rows],
              [0, this.degrees - degrees],
            ]);
      return tf.reshape(resized, this.spectralShape(x));
    });
  }

  /** The operator whose result at degree l is above(l) ε(l+1) x[l+1] + below(l) ε(l) x[l−1]. */
  private recurrence(above: (l: number) => number, below: (l: number) => number): Operator {
    return this.neighbours(
      'degree',
      (row, l) => (l < this.orders ? above(l) * epsilon(l + 1, row >> 1) : 0),
      (row, l) => below(l) * epsilon(l, row >> 1),
    );
  }

  /** The operator that weights the coefficients of the next and the previous degree, or row. */
  private neighbours(step: 'degree' | 'row', ...weights: [after: Weight, before: Weight]): Operator {
    const [after, before] = weights.map((weight) => constant(() => tabulate([this.rows, this.degrees], weight)));
    return (x) =>
      tf.tidy(() => {
        const size = this.rows * this.degrees;
        const gap = step === 'row' ? this.degrees : 1;
        const padded = tf.pad(tf.reshape(x, [-1, size]), [
          [0, 0],
          [gap, gap],
        ]);
        const from = (first: number): tf.Tensor => tf.reshape(sliceAxis(padded, 1, first, size), x.shape);
        return tf.add(tf.mul(from(2 * gap), after()), tf.mul(from(0), before()));
      });
  }

  private legendreValues(): Float32Array {
    return legendreTable(this.orders, this.degrees, this.sines);
  }

  private gridShape(x: tf.Tensor): number[] {
    return [...x.shape.slice(0, -2), this.longitudes, this.latitudes];
  }

  private spectralShape(x: tf.Tensor): number[] {
    return [...x.shape.slice(0, -2), this.rows, this.degrees];
  }
}

/**
 * The factor of each degree under the exponential filter exp(−attenuation · k^(2 order)), where k rises from 0 at
 * `cutoff` to 1 (Hou and Li 2007, J. Comput. Phys. 226, 379).
 */
export function exponentialFilter(degrees: number, attenuation: number, order: number, cutoff = 0): Float64Array {
  return Float64Array.from({ length: degrees }, (_, l) => {
    const k = (l / (degrees - 1) - cutoff) / (1 - cutoff);
    return k > 0 ? Math.exp(-attenuation * k ** (2 * order)) : 1;
  });
}
