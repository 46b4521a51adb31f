import * as tf from '@tensorflow/tfjs-core';
import { floatsOf, tidyData } from '../../compute/tensors.ts';
import {
  CORE_LAPSE_EXPONENT,
  LAPSE_RATE_K_PER_M,
  MEAN_SURFACE_PRESSURE_PA,
  STANDARD_TEMPERATURE_K,
} from '../../constants.ts';
import { areaMean } from '../../sphere/grid.ts';
import { exponentialFilter, type Harmonics } from '../../sphere/harmonics.ts';
import { Relief } from '../../sphere/relief.ts';

/** The built-in model's lower boundary. Grid fields are [lon, lat]. */
export interface Ground {
  readonly rawHeightM: Float32Array;
  /** What the dynamics feel, as coefficients and on the grid. */
  readonly spectralHeightM: Float32Array;
  readonly heightM: Float32Array;
  readonly landFraction: Float32Array;
  /** The standard deviation of the half-degree heights within each cell. Only the moist physics asks for it. */
  reliefM(): Float32Array;
  /** Under a standard atmosphere at rest, with the Earth's mass of air. */
  readonly restingPressurePa: Float32Array;
}

export function groundOf(sphere: Harmonics): Ground {
  const { heightM: rawHeightM, landFraction } = new Relief().onGrid(sphere.grid);
  const [spectralHeightM, heightM] = tidyData(() => {
    // Tapering the last degrees takes most of the ripples off the sea beside high coasts.
    const taper = tf.tensor([...exponentialFilter(sphere.degrees, 2, 3)]);
    const raw = sphere.toSpectral(tf.tensor(rawHeightM, [sphere.longitudes, sphere.latitudes]));
    const coefficients = sphere.clip(tf.mul(raw, taper));
    return [floatsOf(coefficients), floatsOf(sphere.toGrid(coefficients))];
  });
  const relative = heightM.map(
    (height) => (1 - (LAPSE_RATE_K_PER_M * height) / STANDARD_TEMPERATURE_K) ** (1 / CORE_LAPSE_EXPONENT),
  );
  const seaLevelPa = MEAN_SURFACE_PRESSURE_PA / areaMean(sphere.grid, relative);
  return {
    rawHeightM,
    spectralHeightM,
    heightM,
    landFraction,
    reliefM: () => new Relief().roughnessM(sphere.grid),
    restingPressurePa: relative.map((x) => x * seaLevelPa),
  };
}
