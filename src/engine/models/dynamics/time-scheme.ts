import * as tf from '@tensorflow/tfjs-core';
import { weightedSum } from '../../compute/tensors.ts';

/** dy/dt = explicitTerms(y) + implicitTerms(y), the second being linear. */
export interface Equation {
  explicitTerms(state: tf.Tensor): tf.Tensor;
  implicitTerms(state: tf.Tensor): tf.Tensor;
  /** The x for which x − eta · implicitTerms(x) = state. */
  implicitSolve(state: tf.Tensor, eta: number): tf.Tensor;
}

/** An implicit-explicit Runge-Kutta scheme whose last stage is its result. Weights are of the stages before. */
export type Tableau = readonly { explicit: number[]; implicit: number[]; diagonal: number }[];

/** Second order, and it damps the fastest waves. Whitaker and Kar (2013), Mon. Wea. Rev. 141, 3426. */
export const SIL3: Tableau = [
  { explicit: [1 / 3], implicit: [1 / 6], diagonal: 1 / 6 },
  { explicit: [1 / 6, 1 / 2], implicit: [1 / 3, 0], diagonal: 1 / 3 },
  { explicit: [1 / 2, -1 / 2, 1], implicit: [3 / 8, 0, 3 / 8], diagonal: 1 / 4 },
];

/** One step of length dt. `forcing` is a further explicit tendency, held constant. */
export function step(
  equation: Equation,
  scheme: Tableau,
  start: tf.Tensor,
  dt: number,
  forcing?: tf.Tensor,
): tf.Tensor {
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
