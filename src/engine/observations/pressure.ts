// Moves pressures between heights. Pressures are in hPa and heights in metres. The formulas are those of NOAA's
// surface-pressure operator, psop_ncio.f90 in github.com/jswhit/GSI-utils.

const LAPSE_K_PER_M = 0.0065;
/** a = Rd G / g: under a constant lapse rate G, temperature goes as pressure to the power a. */
const EXPONENT = (287.05 * LAPSE_K_PER_M) / 9.80665;
/** In the standard atmosphere p^a falls by this much per metre. */
const STANDARD_FALL_PER_M = (1013.25 ** EXPONENT * LAPSE_K_PER_M) / 288.15;

/** This is three times as quick as V8's `**`. */
const power = (base: number, exponent: number): number => Math.exp(exponent * Math.log(base));

/** The temperature is taken above the boundary layer, to keep the daily cycle out. */
export const TEMPERATURE_SIGMA = 0.8;

/** Tv = T (1 + (Rv / Rd - 1) q) */
export const virtualTemperatureK = (kelvin: number, humidity: number): number => kelvin * (1 + 0.608 * humidity);

/** T0 = Tk (ps / pk)^a: the ground's temperature as seen from a level above the daily cycle. */
export function groundTemperatureK(levelTemperatureK: number, sigma: number): number {
  return levelTemperatureK * sigma ** -EXPONENT;
}

/** H = ps ((T0 + G (zm - zs)) / T0)^(1/a): the pressure at a depth zm - zs below the model's ground. */
export function pressureBelowGround(surfaceHpa: number, groundK: number, depthM: number): number {
  return surfaceHpa * power(1 + (LAPSE_K_PER_M * depthM) / groundK, 1 / EXPONENT);
}

/** p = (A^a - 1013.25^a G zs / 288.15)^(1/a): the station pressure of an altimeter setting A at the elevation zs. */
export function altimeterToStation(altimeterHpa: number, elevationM: number): number {
  return power(power(altimeterHpa, EXPONENT) - STANDARD_FALL_PER_M * elevationM, 1 / EXPONENT);
}

export function stationToAltimeter(stationHpa: number, elevationM: number): number {
  return altimeterToStation(stationHpa, -elevationM);
}
