// What every scheme of the moist physics needs to know of a column of air. All quantities are in SI units.
import type { Column } from '../../../compute/columns/column.ts';
import {
  CORE_DRY_AIR_CP_J_PER_KG_K,
  CORE_DRY_AIR_J_PER_KG_K,
  CORE_GRAVITY_M_PER_S2,
  CORE_VAPOUR_J_PER_KG_K,
  HOUR_S,
  LATENT_HEAT_J_PER_KG,
  MOLAR_MASS_RATIO,
  VAPOUR_EXCESS,
  ZERO_CELSIUS_K,
} from '../../../constants.ts';
import type { SigmaLevels } from '../../dynamics/sigma-levels.ts';

export const STEP_S = HOUR_S;
export const CP = CORE_DRY_AIR_CP_J_PER_KG_K;
export const GAS = CORE_DRY_AIR_J_PER_KG_K;
export const GRAVITY = CORE_GRAVITY_M_PER_S2;
export const LATENT = LATENT_HEAT_J_PER_KG;

export interface Saturation {
  readonly humidity: Column;
  /** Its derivative in temperature. */
  readonly slope: Column;
}

/** Over water, or over ice below 0 °C, by Magnus's formula with the coefficients of the WMO's Guide No. 8. */
export function saturationAt(temperature: Column, pressure: Column): Saturation {
  const celsius = temperature.atLeast(150).sub(ZERO_CELSIUS_K);
  const overWater = celsius.mul(17.62).div(celsius.add(243.12));
  const overIce = celsius.mul(22.46).div(celsius.add(272.62));
  const vapourPa = overWater.atMost(overIce).exp().mul(611.2);
  const humidity = vapourPa.div(pressure).atMost(0.2).mul(MOLAR_MASS_RATIO);
  return { humidity, slope: humidity.div(temperature.square()).mul(LATENT / CORE_VAPOUR_J_PER_KG_K) };
}

export class AirColumn {
  readonly humidity: Column;
  /** Each layer's mass over a square metre. */
  readonly mass: Column;
  readonly virtualTemperature: Column;
  /** Above the ground. */
  readonly geopotential: Column;
  /** cp T + Φ */
  readonly dryEnergy: Column;
  readonly saturation: Saturation;

  constructor(
    readonly levels: SigmaLevels,
    readonly u: Column,
    readonly v: Column,
    readonly temperature: Column,
    humidity: Column,
    readonly surfacePressure: Column,
  ) {
    // Spectral transport leaves small negative values in dry air.
    this.humidity = humidity.atLeast(0);
    this.mass = surfacePressure.mul(levels.thicknesses.map((thickness) => thickness / GRAVITY));
    this.virtualTemperature = this.humidity.mul(VAPOUR_EXCESS).add(1).mul(temperature);
    this.geopotential = this.virtualTemperature.mix(levels.hydrostatic).mul(GAS);
    this.dryEnergy = temperature.mul(CP).add(this.geopotential);
    this.saturation = saturationAt(temperature, surfacePressure.mul(levels.centres));
  }

  /** A number for each level, from its σ. */
  profile(value: (sigma: number) => number): number[] {
    return Array.from(this.levels.centres, value);
  }

  /** Weights that add up to 1, for the air between two values of σ. */
  shareBetween(top: number, bottom: number): number[] {
    const { floors, thicknesses } = this.levels;
    return Array.from(
      floors,
      (floor, k) => Math.max(0, Math.min(floor, bottom) - Math.max(floor - thicknesses[k], top)) / (bottom - top),
    );
  }
}

/** 0 at `start`, 1 at `end`, linear between them and constant beyond. */
export const ramp = (x: number, start: number, end: number): number =>
  Math.min(1, Math.max(0, (x - start) / (end - start)));
