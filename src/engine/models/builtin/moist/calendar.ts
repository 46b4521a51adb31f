// All that the moist physics takes from the date and the hour: the sun, the sea, the ice and the tides.
import * as tf from '@tensorflow/tfjs-core';
import {
  DAY_MS,
  GREGORIAN_YEAR_DAYS,
  OBLIQUITY_DEG,
  RADIANS_PER_DEGREE,
  STANDARD_PRESSURE_HPA,
  ZERO_CELSIUS_K,
} from '../../../constants.ts';
import { readNetcdf } from '../../../formats/netcdf/read.ts';
import { packageFile } from '../../../paths.ts';
import { pointCount, type Grid } from '../../../sphere/grid.ts';
import { conservativeRegridder } from '../../../sphere/regrid.ts';
import { ramp } from './air-column.ts';
import { polarSeasonK } from './stratosphere.ts';

/** The sea's climate is that of 1950 to 1979. Open water has warmed by about this much since. */
const SEA_WARMING_K = 0.5;
/** The sea is taken to be all ice at the first of these temperatures, and all water at the second. */
const ICE_FROM_CELSIUS = -1.8;
const ICE_TO_CELSIUS = -1.2;
const ECCENTRICITY = 0.0167;
/** Days after the start of the year. */
const PERIHELION_DAY = 2.5;
const MARCH_EQUINOX_DAY = 78.7;
const WARMEST_ARCTIC_STRATOSPHERE_DAY = 187;

/**
 * The migrating tides of surface pressure, each a wave that follows the sun, with the shape cos³ φ that Haurwitz found
 * (see Chapman and Lindzen 1970, Atmospheric Tides). The model makes a part of them itself, and this is the rest.
 */
const DAILY_TIDE_HPA = 0.55;
const DAILY_TIDE_HOUR = 4.2;
const TWICE_DAILY_TIDE_HPA = 1.3;
const TWICE_DAILY_TIDE_HOUR = 9.6;

/** The names of the fields of `Calendar.at`, in order. */
export const CALENDAR_FIELDS = ['seaK', 'seaIce', 'cosZenith', 'sunStrength', 'polarSeasonK'] as const;

const TURN = 2 * Math.PI;
const dayOfYear = (timeMs: number): number =>
  ((timeMs / DAY_MS) % GREGORIAN_YEAR_DAYS) + (timeMs < 0 ? GREGORIAN_YEAR_DAYS : 0);
const angleSince = (timeMs: number, day: number): number => (TURN * (dayOfYear(timeMs) - day)) / GREGORIAN_YEAR_DAYS;

export class Calendar {
  /** [month, lon, lat] */
  private readonly seaK: Float32Array;
  private readonly seaIce: Float32Array;

  constructor(
    private readonly grid: Grid,
    landFraction: Float32Array,
  ) {
    const { longitude, latitude, temperature } = readNetcdf(packageFile('resources', 'sea-surface.nc')).variables;
    const average = conservativeRegridder({ longitudesDeg: longitude.values, latitudesDeg: latitude.values }, grid);
    const celsius = Float32Array.from(temperature.values, (hundredths) => hundredths / 100);
    const ice = celsius.map((value) => ramp(value, ICE_TO_CELSIUS, ICE_FROM_CELSIUS));
    this.seaK = average(celsius.map((value, at) => value + ZERO_CELSIUS_K + SEA_WARMING_K * (1 - ice[at])));
    this.seaIce = average(ice).map((share, at) => share * (1 - landFraction[at % landFraction.length]));
  }

  /** [1, field, lon, lat]. Monthly means hold in the middle of their months, and are interpolated between. */
  at(timeMs: number): tf.Tensor {
    const { longitudesDeg, latitudesDeg } = this.grid;
    const points = pointCount(this.grid);
    const values = new Float32Array(CALENDAR_FIELDS.length * points);
    const month = (12 * dayOfYear(timeMs)) / GREGORIAN_YEAR_DAYS + 11.5;
    const [before, after, late] = [(Math.floor(month) % 12) * points, (Math.ceil(month) % 12) * points, month % 1];
    [this.seaK, this.seaIce].forEach((monthly, field) => {
      for (let at = 0; at < points; at++)
        values[field * points + at] = monthly[before + at] + late * (monthly[after + at] - monthly[before + at]);
    });

    const anomaly = (ms: number): number => 2 * ECCENTRICITY * Math.sin(angleSince(ms, PERIHELION_DAY));
    const longitude = angleSince(timeMs, MARCH_EQUINOX_DAY) + anomaly(timeMs) - anomaly(MARCH_EQUINOX_DAY * DAY_MS);
    const declination = Math.asin(Math.sin(OBLIQUITY_DEG * RADIANS_PER_DEGREE) * Math.sin(longitude));
    const summer = Math.cos(angleSince(timeMs, WARMEST_ARCTIC_STRATOSPHERE_DAY));
    const polarK = latitudesDeg.map((latDeg) => polarSeasonK(latDeg, summer));
    const steady = latitudesDeg.map((latDeg) => Math.sin(latDeg * RADIANS_PER_DEGREE) * Math.sin(declination));
    const swing = latitudesDeg.map((latDeg) => Math.cos(latDeg * RADIANS_PER_DEGREE) * Math.cos(declination));
    for (let i = 0, at = 0; i < longitudesDeg.length; i++) {
      const height = -Math.cos(solarAngle(timeMs, longitudesDeg[i]));
      for (let j = 0; j < latitudesDeg.length; j++, at++) {
        values[2 * points + at] = Math.max(0, steady[j] + swing[j] * height);
        values[4 * points + at] = polarK[j];
      }
    }
    values.fill(1 + 2 * ECCENTRICITY * Math.cos(angleSince(timeMs, PERIHELION_DAY)), 3 * points, 4 * points);
    return tf.tensor(values, [1, CALENDAR_FIELDS.length, longitudesDeg.length, latitudesDeg.length]);
  }

  /** The tides in ln ps, [lon, lat]. */
  tide(timeMs: number): Float32Array {
    const { longitudesDeg, latitudesDeg } = this.grid;
    const shape = latitudesDeg.map((latDeg) => Math.cos(latDeg * RADIANS_PER_DEGREE) ** 3 / STANDARD_PRESSURE_HPA);
    const values = new Float32Array(pointCount(this.grid));
    for (let i = 0, at = 0; i < longitudesDeg.length; i++) {
      const since = (hour: number): number => solarAngle(timeMs, longitudesDeg[i]) - (TURN * hour) / 24;
      const hpa =
        DAILY_TIDE_HPA * Math.cos(since(DAILY_TIDE_HOUR)) +
        TWICE_DAILY_TIDE_HPA * Math.cos(2 * since(TWICE_DAILY_TIDE_HOUR));
      for (let j = 0; j < latitudesDeg.length; j++) values[at++] = hpa * shape[j];
    }
    return values;
  }
}

/** The mean solar time at a longitude, as an angle from midnight. */
const solarAngle = (timeMs: number, lonDeg: number): number =>
  (TURN * (timeMs % DAY_MS)) / DAY_MS + lonDeg * RADIANS_PER_DEGREE;
