// The model has too few levels to compute its stratosphere's radiation, so the temperature there relaxes to a formula.
// The formula is Windlass's own.
import type { Column } from '../../../compute/columns/column.ts';
import { DAY_S } from '../../../constants.ts';
import { ramp } from './air-column.ts';

const RELAXATION_DAYS = 6;
const TROPICAL_TROPOPAUSE_HPA = 90;
const POLAR_TROPOPAUSE_HPA = 250;
const COLD_POINT_K = 192;
const MIDDLE_K = 218;
/** What a pole adds to that in its summer, and in the northern and the southern winter. */
const SUMMER_POLE_K = 13;
const NORTHERN_WINTER_K = -23;
const SOUTHERN_WINTER_K = -38;
/** The winds above this σ are slowed, for the drag of waves that the model lacks. */
const SPONGE_BOTTOM = 0.06;
const SPONGE_DAYS = 22;

/** 1 in the tropics and 0 near the poles. */
const tropicalShare = (latDeg: number): number => Math.exp(-((Math.abs(latDeg) / 37) ** 3.5));

/** 0 below the tropopause, and 1 well above it. */
export function stratosphericShare(hpa: number, latDeg: number): number {
  const tropopause = POLAR_TROPOPAUSE_HPA + (TROPICAL_TROPOPAUSE_HPA - POLAR_TROPOPAUSE_HPA) * tropicalShare(latDeg);
  return ramp(Math.log(tropopause / hpa), -0.35, 0.2);
}

/** The target without the polar season. */
export function stratosphericK(hpa: number, latDeg: number): number {
  const height = Math.log(TROPICAL_TROPOPAUSE_HPA / hpa);
  const tropical = COLD_POINT_K + Math.max(20 * height, -28 * height);
  const elsewhere = MIDDLE_K + 5 * Math.max(0, Math.log(50 / hpa));
  return elsewhere + (tropical - elsewhere) * tropicalShare(latDeg);
}

/** What the season adds near a pole. `northernSummer` runs from 1 in early July to −1 in early January. */
export function polarSeasonK(latDeg: number, northernSummer: number): number {
  const x = ramp(Math.abs(latDeg), 40, 80);
  const summer = (1 + Math.sign(latDeg) * northernSummer) / 2;
  const winterK = latDeg > 0 ? NORTHERN_WINTER_K : SOUTHERN_WINTER_K;
  return x * x * (3 - 2 * x) * (winterK + (SUMMER_POLE_K - winterK) * summer);
}

/** The season reaches only half its size at the tropopause. */
export const seasonalShare = (sigma: number): number => 1 - 0.5 * ramp(sigma, 0.1, 0.27);

/** In K/s. */
export const stratosphericHeating = (temperature: Column, targetK: Column): Column =>
  targetK.sub(temperature).div(RELAXATION_DAYS * DAY_S);

/** In 1/s. */
export const spongeRate = (sigma: number): number => ramp(sigma, SPONGE_BOTTOM, 0.02) / (SPONGE_DAYS * DAY_S);
