import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../../compute/fused.ts';
import { spectralKernels, type SpectralKernels } from '../../compute/spectral-kernels.ts';
import { constant, memoise, mixChannels, tabulate } from '../../compute/tensors.ts';
import { CORE_KAPPA } from '../../constants.ts';
import type { Atmosphere, StateFields } from './atmosphere.ts';
import { matrixOf, type Matrix } from './sigma-levels.ts';
import { GAS_CONSTANT } from './units.ts';

/** Gauss-Jordan elimination with partial pivoting. */
function invert(matrix: Matrix): Matrix {
  const n = matrix.length;
  const rows = matrix.map((row, k) => [...row, ...row.map((_, j) => (j === k ? 1 : 0))]);
  for (let k = 0; k < n; k++) {
    let pivot = k;
    for (let j = k + 1; j < n; j++) if (Math.abs(rows[j][k]) > Math.abs(rows[pivot][k])) pivot = j;
    const lead = rows[pivot].map((entry) => entry / rows[pivot][k]);
    rows[pivot] = rows[k];
    rows[k] = lead;
    for (const row of rows) {
      const factor = row[k];
      if (row !== lead) for (let j = k; j < 2 * n; j++) row[j] -= factor * lead[j];
    }
  }
  return rows.map((row) => row.slice(n));
}

/**
 * The linear gravity waves about the reference temperature. They couple divergence to the "thermal" fields: temperature
 * on each level, followed by log surface pressure. Taking them implicitly is the semi-implicit method of Hoskins and
 * Simmons (1975, Q. J. R. Meteorol. Soc. 101, 637), with the matrices of Durran (2010, Numerical Methods for Fluid
 * Dynamics, section 8.6).
 */
export class ImplicitTerms {
  /** [level, thermal field]: the linear part of the geopotential whose Laplacian drives divergence. */
  private readonly toGeopotential: Matrix;
  /** [thermal field, level]: the tendency that divergence gives them. */
  private readonly fromDivergence: Matrix;

  constructor(private readonly air: Atmosphere) {
    const { levels, referenceTemperatureK } = air;
    this.toGeopotential = levels.hydrostatic.map((row, k) =>
      [...row, referenceTemperatureK[k]].map((x) => GAS_CONSTANT * x),
    );
    this.fromDivergence = [
      ...levels.cooling(referenceTemperatureK, CORE_KAPPA).map((row) => row.map((x) => -x)),
      Array.from(levels.thicknesses, (thickness) => -thickness),
    ];
  }

  readonly plan = memoise((kernels: SpectralKernels) =>
    kernels.planImplicit(
      this.air.sphere.orders,
      this.air.levels.count,
      this.air.tracers.length,
      Float32Array.from(this.toGeopotential.flat()),
      Float32Array.from(this.fromDivergence.flat()),
    ),
  );

  private readonly toGeopotentialTensor = constant(() => tf.tensor(this.toGeopotential));
  private readonly fromDivergenceTensor = constant(() => tf.tensor(this.fromDivergence));

  /** For each degree, the inverse of the matrix left on divergence once the thermal fields are eliminated. */
  readonly inverses = memoise((eta: number) => {
    const { count } = this.air.levels;
    const { degrees } = this.air.sphere;
    const waves = matrixOf(count, count, (k, j) =>
      this.toGeopotential[k].reduce((sum, entry, n) => sum + entry * this.fromDivergence[n][j], 0),
    );
    const values = new Float32Array(count * count * degrees);
    for (let l = 0; l < degrees; l++) {
      const inverse = invert(
        matrixOf(count, count, (k, j) => (k === j ? 1 : 0) - eta * eta * l * (l + 1) * waves[k][j]),
      );
      inverse.flat().forEach((entry, at) => (values[at * degrees + l] = entry));
    }
    const byDegree = constant(() =>
      tabulate([degrees, count, count], (l, j, k) => values[(k * count + j) * degrees + l]),
    );
    return { values, byDegree };
  });

  evaluate(state: tf.Tensor): tf.Tensor {
    const kernels = spectralKernels();
    if (kernels)
      return runFused([state], [state.shape], (from, to) => kernels.implicitTerms(this.plan(kernels), from, to))[0];
    return tf.tidy(() => {
      const fields = this.air.split(state);
      const none = tf.zerosLike(fields.vorticity);
      return this.air.stack({
        vorticity: none,
        divergence: this.divergenceTendency(fields),
        tracers: fields.tracers.map(() => none),
        ...this.thermalTendency(fields.divergence),
      });
    });
  }

  /** The x for which x − eta · evaluate(x) = state. */
  solve(state: tf.Tensor, eta: number): tf.Tensor {
    const { values, byDegree } = this.inverses(eta);
    const kernels = spectralKernels();
    if (kernels) {
      return runFused([state], [state.shape], (from, to) =>
        kernels.implicitSolve(this.plan(kernels), from, to, eta, values),
      )[0];
    }
    return tf.tidy(() => {
      const fields = this.air.split(state);
      const pushed = (x: tf.Tensor, tendency: tf.Tensor): tf.Tensor => tf.add(x, tf.mul(tendency, eta));
      const columns = tf.transpose(pushed(fields.divergence, this.divergenceTendency(fields)), [3, 0, 2, 1]);
      const solved = tf.matMul(tf.reshape(columns, [this.air.sphere.degrees, -1, this.air.levels.count]), byDegree());
      const divergence = tf.transpose(tf.reshape(solved, columns.shape), [1, 3, 2, 0]);
      const thermal = this.thermalTendency(divergence);
      return this.air.stack({
        ...fields,
        divergence,
        temperature: pushed(fields.temperature, thermal.temperature),
        logSurfacePressure: pushed(fields.logSurfacePressure, thermal.logSurfacePressure),
      });
    });
  }

  private divergenceTendency({ temperature, logSurfacePressure }: StateFields): tf.Tensor {
    const geopotential = mixChannels(this.toGeopotentialTensor(), tf.concat([temperature, logSurfacePressure], 1));
    return tf.neg(this.air.sphere.laplacian(geopotential));
  }

  private thermalTendency(divergence: tf.Tensor): Pick<StateFields, 'temperature' | 'logSurfacePressure'> {
    const thermal = mixChannels(this.fromDivergenceTensor(), divergence);
    const [temperature, logSurfacePressure] = tf.split(thermal, [this.air.levels.count, 1], 1);
    return { temperature, logSurfacePressure };
  }
}
