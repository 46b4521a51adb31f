// Gives a field at any pressure from the levels that a file has. The rules for continuing a field above the file's top
// are Windlass's own.
import {
  DRY_AIR_J_PER_KG_K,
  LAPSE_EXPONENT,
  STANDARD_PRESSURE_HPA,
  STANDARD_TEMPERATURE_K,
  STANDARD_TROPOPAUSE_K,
} from '../../constants.ts';
import { nodeBefore } from '../../sphere/pressure-levels.ts';
import { STRATOSPHERIC_HUMIDITY } from './moisture.ts';

/** One variable on its own levels. */
export interface Profile {
  /** Ascending. */
  readonly levelsHpa: readonly number[];
  /** For each level, [lon, lat]. */
  readonly planes: readonly Float32Array[];
}

/** The corners of the US Standard Atmosphere 1976. */
const STANDARD: Profile = {
  levelsHpa: [0.0396, 0.669, 1.109, 8.68, 54.75, 226.32, STANDARD_PRESSURE_HPA],
  planes: [214.65, 270.65, 270.65, 228.65, STANDARD_TROPOPAUSE_K, STANDARD_TROPOPAUSE_K, STANDARD_TEMPERATURE_K].map(
    (kelvin) => Float32Array.of(kelvin),
  ),
};

/** The longest step in ln p of a hydrostatic integral. */
const HYDROSTATIC_STEP = 0.1;

const topOf = ({ levelsHpa }: Profile): number => levelsHpa[0];
const bottomOf = ({ levelsHpa }: Profile): number => levelsHpa[levelsHpa.length - 1];

/** The level at or above a pressure, and the share in ln p of the next. The share is 0 beyond the levels. */
function bracket({ levelsHpa }: Profile, hpa: number): { k: number; share: number } {
  const k = nodeBefore(levelsHpa, hpa);
  const inside = hpa > levelsHpa[k] && k + 1 < levelsHpa.length;
  return { k, share: inside ? Math.log(hpa / levelsHpa[k]) / Math.log(levelsHpa[k + 1] / levelsHpa[k]) : 0 };
}

const blend = (a: Float32Array, b: Float32Array, share: number): Float32Array =>
  a.map((value, point) => value + share * (b[point] - value));

/** Linear in ln p, holding the end values. */
export function valueAt(profile: Profile, hpa: number): Float32Array {
  const { k, share } = bracket(profile, hpa);
  return share ? blend(profile.planes[k], profile.planes[k + 1], share) : profile.planes[k];
}

/** Above the top it runs parallel to the standard atmosphere; below the bottom it rises by 6.5 K/km. */
export function temperatureAt(profile: Profile, hpa: number): Float32Array {
  const plane = valueAt(profile, hpa);
  if (hpa > bottomOf(profile)) return plane.map((kelvin) => kelvin * (hpa / bottomOf(profile)) ** LAPSE_EXPONENT);
  if (hpa >= topOf(profile)) return plane;
  const warmingK = valueAt(STANDARD, hpa)[0] - valueAt(STANDARD, topOf(profile))[0];
  return plane.map((kelvin) => kelvin + warmingK);
}

/** Above the top it falls as p³, as the troposphere's does, until it is as dry as the stratosphere. */
export function humidityAt(profile: Profile, hpa: number): Float32Array {
  const plane = valueAt(profile, hpa);
  if (hpa >= topOf(profile)) return plane;
  return plane.map((q) => Math.min(q, Math.max(STRATOSPHERIC_HUMIDITY, q * (hpa / topOf(profile)) ** 3)));
}

/** There is no cloud above the top. */
export function cloudAt(profile: Profile, hpa: number): Float32Array {
  return hpa < topOf(profile) ? new Float32Array(profile.planes[0].length) : valueAt(profile, hpa);
}

/** Integrates dΦ = −Rd T d ln p from the levels on either side and blends the two, or from the only one. */
export function geopotentialAt(profile: Profile, hpa: number, temperature: Profile): Float32Array {
  const from = (k: number): Float32Array => {
    const depth = Math.log(hpa / profile.levelsHpa[k]);
    const steps = Math.ceil(Math.abs(depth) / HYDROSTATIC_STEP);
    const sum = Float64Array.from(profile.planes[k]);
    for (let step = 0; step < steps; step++) {
      const kelvin = temperatureAt(temperature, profile.levelsHpa[k] * Math.exp(((step + 0.5) * depth) / steps));
      for (let point = 0; point < sum.length; point++)
        sum[point] -= (DRY_AIR_J_PER_KG_K * kelvin[point] * depth) / steps;
    }
    return new Float32Array(sum);
  };
  const { k, share } = bracket(profile, hpa);
  return share ? blend(from(k), from(k + 1), share) : from(k);
}
