import { fusedKernels } from './fused.ts';
import type { Plan } from './spectral-kernels.ts';

type Floats = Float32Array;

/**
 * The functions of native/networks.cc. Fields are [member, channel, point]. A plan is a chain of layers, the first of
 * which sees each input channel as x · scale + shift, softly clipped at ±`clip` unless that is 0.
 */
export interface NetworkKernels {
  planNetwork(scale: Floats, shift: Floats, clip: number): Plan;
  /** `weights` is [tap, input, output]. A layer that `closesBlock` adds what entered the first of its block. */
  addLayer(plan: Plan, taps: number, weights: Floats, bias: Floats, gelu: number, closesBlock: number): void;
  /** Input channels are [feature, level]. Adds to `out` if `accumulate` is 1. */
  runNetwork(plan: Plan, levels: number, points: number, accumulate: number, x: Floats, out: Floats): void;
}

/** The kernels if the device is `native`. */
export const networkKernels = (): NetworkKernels | undefined => fusedKernels<NetworkKernels>('networks');
