import { fusedKernels } from './fused.ts';

type Floats = Float32Array;

/** The functions of native/arrays.cc. tensors.ts defines them. */
export interface ArrayKernels {
  weightedSum(out: Floats, weights: Floats, ...terms: Floats[]): void;
  /** `shift` may be empty. */
  multiplyAdd(x: Floats, scale: Floats, shift: Floats, out: Floats): void;
  mixChannels(outputs: number, inputs: number, points: number, matrix: Floats, x: Floats, out: Floats): void;
}

/** The kernels if the device is `native`. */
export const arrayKernels = (): ArrayKernels | undefined => fusedKernels<ArrayKernels>('arrays');
