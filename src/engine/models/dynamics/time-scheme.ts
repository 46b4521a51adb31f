import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../../compute/fused.ts';
import { spectralKernels, type Plan, type SpectralKernels } from '../../compute/spectral-kernels.ts';
import { constant, memoise, weightedSum } from '../../compute/tensors.ts';

/** dy/dt = explicitTerms(y) + implicitTerms(y), the second being linear. */
export interface Equation {
  explicitTerms(state: tf.Tensor): tf.Tensor;
  implicitTerms(state: tf.Tensor): tf.Tensor;
  /** The x for which x − eta · implicitTerms(x) = state. */
  implicitSolve(state: tf.Tensor, eta: number): tf.Tensor;
  /** The fused form of `step`. */
  planScheme(kernels: SpectralKernels, scheme: Tableau, dt: number): Plan;
}

/** An implicit-explicit Runge-Kutta scheme whose last stage is its result. Weights are of the stages before. */
export type Tableau = readonly { explicit: number[]; implicit: number[]; diagonal: number }[];

/**
 * The scheme of Whitaker and Kar (2013, Mon. Wea. Rev. 141, 3426). It is of second order, and damps the fastest waves.
 */
export const SIL3: Tableau = [
  { explicit: [1 / 3], implicit: [1 / 6], diagonal: 1 / 6 },
  { explicit: [1 / 6, 1 / 2], implicit: [1 / 3, 0], diagonal: 1 / 3 },
  { explicit: [1 / 2, -1 / 2, 1], implicit: [3 / 8, 0, 3 / 8], diagonal: 1 / 4 },
];

/** One step of length dt. `forcing` is a further explicit tendency, held constant. */
function step(equation: Equation, scheme: Tableau, start: tf.Tensor, dt: number, forcing?: tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const explicit: tf.Tensor[] = [];
    const implicit: tf.Tensor[] = [];
    return scheme.reduce((state, stage, i) => {
      explicit[i] = equation.explicitTerms(state);
      if (scheme.some((later) => later.implicit[i])) implicit[i] = equation.implicitTerms(state);
      const terms: [number, tf.Tensor][] = [[1, start]];
      stage.explicit.forEach((weight, j) => weight && terms.push([dt * weight, explicit[j]]));
      stage.implicit.forEach((weight, j) => weight && terms.push([dt * weight, implicit[j]]));
      if (forcing) terms.push([dt * stage.explicit.reduce((sum, weight) => sum + weight), forcing]);
      return tf.tidy(() => equation.implicitSolve(weightedSum(terms), dt * stage.diagonal));
    }, start);
  });
}

/** A number of steps of one length. After each, every degree is multiplied by its factor in `filter`. */
export class TimeStepper {
  constructor(
    private readonly equation: Equation,
    private readonly scheme: Tableau,
    private readonly dt: number,
    private readonly filter: Float32Array,
  ) {}

  private readonly plan = memoise((kernels: SpectralKernels) =>
    this.equation.planScheme(kernels, this.scheme, this.dt),
  );
  private readonly factors = constant(() => tf.tensor(this.filter));

  run(start: tf.Tensor, count: number, forcing?: tf.Tensor): tf.Tensor {
    const kernels = spectralKernels();
    if (kernels) {
      return runFused([start, forcing ?? start], [start.shape], (from, held, to) =>
        kernels.runScheme(this.plan(kernels), count, this.filter, from, forcing ? held : new Float32Array(), to),
      )[0];
    }
    let state = start;
    for (let n = 0; n < count; n++) {
      const previous = state;
      state = tf.tidy(() => tf.mul(step(this.equation, this.scheme, previous, this.dt, forcing), this.factors()));
      if (previous !== start) previous.dispose();
    }
    return state;
  }
}
