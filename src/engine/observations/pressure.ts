// Moves pressures between heights. Pressures are in hPa and heights in metres. The formulas are those of NOAA's
// surface-pressure operator, psop_ncio.f90 in github.com/jswhit/GSI-utils.
import {
  LAPSE_EXPONENT,
  LAPSE_RATE_K_PER_M,
  STANDARD_PRESSURE_HPA,
  STANDARD_TEMPERATURE_K,
  VAPOUR_EXCESS,
} from '../constants.ts';

/** In the standard atmosphere p^a falls by this much per metre. */
const STANDARD_FALL_PER_M = (STANDARD_PRESSURE_HPA ** LAPSE_EXPONENT * LAPSE_RATE_K_PER_M) / STANDARD_TEMPERATURE_K;

/** This is three times as quick as V8's `**`. */
const power = (base: number, exponent: number): number => Math.exp(exponent * Math.log(base));

/** The temperature is taken above the boundary layer, to keep the daily cycle out. */
export const TEMPERATURE_SIGMA = 0.8;

/** Tv = T (1 + (Rv / Rd - 1) q) */
export const virtualTemperatureK = (kelvin: number, humidity: number): number =>
  kelvin * (1 + VAPOUR_EXCESS * humidity);

/** T0 = Tk (ps / pk)^a: the ground's temperature as seen from a level above the daily cycle. */
export function groundTemperatureK(levelTemperatureK: number, sigma: number): number {
  return levelTemperatureK * sigma ** -LAPSE_EXPONENT;
}

/** H = ps ((T0 + G (zm - zs)) / T0)^(1/a): the pressure at a depth zm - zs below the model's ground. */
export function pressureBelowGround(surfaceHpa: number, groundK: number, depthM: number): number {
  return surfaceHpa * power(1 + (LAPSE_RATE_K_PER_M * depthM) / groundK, 1 / LAPSE_EXPONENT);
}

/** p = (A^a - 1013.25^a G zs / 288.15)^(1/a): the station pressure of an altimeter setting A at the elevation zs. */
export function altimeterToStation(altimeterHpa: number, elevationM: number): number {
  return power(power(altimeterHpa, LAPSE_EXPONENT) - STANDARD_FALL_PER_M * elevationM, 1 / LAPSE_EXPONENT);
}

export function stationToAltimeter(stationHpa: number, elevationM: number): number {
  return altimeterToStation(stationHpa, -elevationM);
}
