// The Kalman weights of a batch of domains, in float32 and from TensorFlow.js products alone.
//
// Float32 cannot hold I + ZᵀZ once the observations are dense and accurate, so the work is on its root. The stack
// M = [ZB; B] has the polar factor M (MᵀM)^−½ = [U; L], and then the perturbations' weights are LΩᵀ and the mean's are
// LUᵀz. Rounding grows with the condition of M, and not with its square.
import * as tf from '@tensorflow/tfjs-core';

/** Newton-Schulz steps that share one MᵀM. Each multiplies the rounding of that matrix by about six. */
const STEPS_PER_GRAM = 3;
/** The best scaling for a smaller bound would send the largest singular values close to zero. */
const LEAST_DESIGN_LOW = 0.1;
const TOLERANCE = 1e-7;

/**
 * The factors a of the steps σ ← aσ(3 − a²σ²)/2 that bring singular values from [low, 1] to 1. The scaling is that of
 * Chen and Chow (2014, Argonne preprint ANL/MCS-P5059-0114).
 */
function scalingsFrom(low: number): number[] {
  const scalings = [];
  do {
    const design = Math.max(low, LEAST_DESIGN_LOW);
    const a = Math.sqrt(3 / (1 + design + design * design));
    scalings.push(a);
    low *= 0.5 * a * (3 - a * a * low * low);
  } while (low < 1 - TOLERANCE);
  return scalings;
}

function takeSteps(stack: tf.Tensor3D, scalings: number[], identity: tf.Tensor): tf.Tensor3D {
  let gram = tf.matMul(stack, stack, true, false);
  let all: tf.Tensor | undefined;
  scalings.forEach((a, n) => {
    const step = tf.add(tf.mul(gram, -0.5 * a ** 3), tf.mul(identity, 1.5 * a));
    all = all ? tf.matMul(all, step) : step;
    if (n + 1 < scalings.length) gram = tf.matMul(tf.matMul(step, gram), step);
  });
  return tf.matMul(stack, all ?? identity);
}

/** Row r of a domain's stack is scale[r] times row index[r] of the source. The last N rows are those of B. */
export interface Stacks {
  readonly domains: number;
  readonly rows: number;
  /** [domain, row]. `innovation` is z, and zero for the rows of B. */
  readonly index: Int32Array;
  readonly scale: Float32Array;
  readonly innovation: Float32Array;
  /** Every singular value lies between this and 1. */
  readonly low: number;
}

/** About the most that `solveStacks` holds at once for each domain. */
export const bytesPerDomain = (rows: number, members: number): number =>
  4 * members * (3 * rows + 6 * STEPS_PER_GRAM * members);

/** Gives LΩᵀ [domain, member, member] and LUᵀz [domain, member]. `omega` is [member, member − 1]. */
export function solveStacks(
  source: tf.Tensor2D,
  omega: tf.Tensor2D,
  { domains, rows, index, scale, innovation, low }: Stacks,
): { roots: Float32Array; means: Float32Array } {
  const [members, size] = omega.shape;
  const identity = tf.tidy(() => tf.eye(size));
  let stack = tf.tidy((): tf.Tensor3D => {
    const gathered = tf.reshape(tf.gather(source, tf.tensor1d(index, 'int32')), [domains, rows, size]);
    return tf.mul(gathered, tf.tensor3d(scale, [domains, rows, 1]));
  });
  const results: tf.Tensor[] = [];
  try {
    const scalings = scalingsFrom(low);
    while (scalings.length > 0) {
      const old = stack;
      // The shorter run comes last, where it mends the rounding of the others.
      stack = tf.tidy(() => takeSteps(old, scalings.splice(0, STEPS_PER_GRAM), identity));
      old.dispose();
    }
    results.push(
      ...tf.tidy(() => {
        const lower = tf.slice(stack, [0, rows - members, 0], [domains, members, size]);
        const pull = tf.matMul(stack, tf.tensor3d(innovation, [domains, rows, 1]), true, false);
        return [tf.matMul(tf.reshape(lower, [-1, size]), omega, false, true), tf.matMul(lower, pull)];
      }),
    );
    const [roots, means] = results.map((result) => (result.dataSync() as Float32Array).slice());
    return { roots, means };
  } finally {
    tf.dispose([stack, identity, ...results]);
  }
}
