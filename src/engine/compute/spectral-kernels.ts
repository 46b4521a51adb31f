import { fusedKernels } from './fused.ts';

/** Tables and workspace that a kernel keeps between calls. */
export type Plan = object;

type Floats = Float32Array;

/** The functions of native/spectral.cc. Each writes its results into the arrays named `out…`. */
export interface SpectralKernels {
  planSphere(
    orders: number,
    longitudes: number,
    latitudes: number,
    legendre: Floats,
    sines: Float64Array,
    weights: Float64Array,
  ): Plan;
  toGrid(sphere: Plan, coefficients: Floats, out: Floats): void;
  toSpectral(sphere: Plan, grid: Floats, out: Floats): void;
  /** `clip` is 1 to leave out the last degree of the wind times cos φ, and otherwise 0. */
  winds(sphere: Plan, vorticity: Floats, divergence: Floats, outU: Floats, outV: Floats, clip: number): void;
  vorticityDivergence(sphere: Plan, u: Floats, v: Floats, outVorticity: Floats, outDivergence: Floats): void;
  clippedCosWinds(sphere: Plan, vorticity: Floats, divergence: Floats, outU: Floats, outV: Floats): void;
  derivatives(sphere: Plan, coefficients: Floats, levels: number, secants: number, out: Floats): void;
  filterAndResize(orders: number, newOrders: number, factors: Floats, coefficients: Floats, out: Floats): void;
  planExplicit(
    sphere: Plan,
    levels: number,
    tracers: number,
    humidity: number,
    condensate: Int32Array,
    alpha: Floats,
    referenceTemperature: Floats,
    surfaceGeopotential: Floats,
    gasConstant: number,
    kappa: number,
    gasConstantRatio: number,
    heatCapacityRatio: number,
    thicknesses: Float64Array,
  ): Plan;
  explicitTerms(plan: Plan, state: Floats, out: Floats): void;
  planImplicit(orders: number, levels: number, tracers: number, toGeopotential: Floats, fromDivergence: Floats): Plan;
  implicitTerms(plan: Plan, state: Floats, out: Floats): void;
  implicitSolve(plan: Plan, state: Floats, out: Floats, eta: number, inverses: Floats): void;
  planScheme(explicit: Plan, implicit: Plan): Plan;
  /** The weights include the length of the step. */
  addStage(scheme: Plan, explicit: Floats, implicit: Floats, eta: number, inverses: Floats): void;
  /** `forcing` may be empty. */
  runScheme(scheme: Plan, steps: number, filter: Floats, state: Floats, forcing: Floats, out: Floats): void;
}

/** The kernels if the device is `native`. */
export const spectralKernels = (): SpectralKernels | undefined => fusedKernels<SpectralKernels>('spectral');
