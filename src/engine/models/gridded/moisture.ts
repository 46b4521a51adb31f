// Conversions between the forms in which centres give water.
import { MOLAR_MASS_RATIO, TRIPLE_POINT_K } from '../../constants.ts';

const ALL_ICE_K = 250.16;
/** Above this level relative humidity is a few per cent and too coarsely stored to tell the vapour. */
const STRATOSPHERE_HPA = 100;
export const STRATOSPHERIC_HUMIDITY = 3e-6;
/** A relative humidity rounded to zero does not mean air without water. */
const DRIEST = 1.5e-6;

/** The share of condensate that is liquid: all at 0 °C, none at −23 °C, and quadratic between. */
export function liquidShare(kelvin: number): number {
  return Math.min(1, Math.max(0, (kelvin - ALL_ICE_K) / (TRIPLE_POINT_K - ALL_ICE_K))) ** 2;
}

/**
 * Tetens' formula over water and over ice, blended by `liquidShare`, which is what ERA5's relative humidity refers to.
 * The coefficients are those of ECMWF's IFS documentation, part IV, chapter 7.
 */
function saturationHpa(kelvin: number): number {
  const tetens = (a: number, poleK: number): number =>
    6.1121 * Math.exp((a * (kelvin - TRIPLE_POINT_K)) / (kelvin - poleK));
  const liquid = liquidShare(kelvin);
  return liquid * tetens(17.502, 32.19) + (1 - liquid) * tetens(22.587, -0.7);
}

/** In kg/kg, from a relative humidity as a fraction. */
export function specificHumidity(relative: number, kelvin: number, hpa: number): number {
  if (hpa < STRATOSPHERE_HPA) return STRATOSPHERIC_HUMIDITY;
  const vapourHpa = Math.min(relative * saturationHpa(kelvin), hpa);
  return Math.max(DRIEST, (MOLAR_MASS_RATIO * vapourHpa) / (hpa - (1 - MOLAR_MASS_RATIO) * vapourHpa));
}
