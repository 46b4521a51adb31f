// The sunlight that NeuralGCM's networks were trained with. The approximations and their numbers are those of its
// dynamical core, Dinosaur (radiation.py in github.com/neuralgcm/dinosaur), and must not be improved on.
import {
  DAY_MINUTES,
  DAY_MS,
  JULIAN_YEAR_DAYS,
  OBLIQUITY_DEG,
  RADIANS_PER_DEGREE,
  SOLAR_IRRADIANCE_W_PER_M2,
} from '../../constants.ts';
import { gridField, type Grid } from '../../sphere/grid.ts';

const TURN = 2 * Math.PI;
const PERIHELION_DAY = 3;
const EQUINOX_DAY = 79;
const OBLIQUITY = OBLIQUITY_DEG * RADIANS_PER_DEGREE;
const IRRADIANCE_SWING_W_PER_M2 = 47;

/** Sunlight at the top of the atmosphere as a share of its greatest, [lon, lat], some time after a new year began. */
export function insolation(grid: Grid, sinceNewYearMs: number): Float32Array {
  const days = sinceNewYearMs / DAY_MS;
  const season = (TURN * (days - EQUINOX_DAY)) / JULIAN_YEAR_DAYS;
  const declination = OBLIQUITY * Math.sin(season);
  const equationOfTimeMinutes = 9.87 * Math.sin(2 * season) - 7.53 * Math.cos(season) - 1.5 * Math.sin(season);
  const greenwichHourAngle = TURN * ((days % 1) + equationOfTimeMinutes / DAY_MINUTES) - Math.PI;
  const irradiance =
    (SOLAR_IRRADIANCE_W_PER_M2 +
      IRRADIANCE_SWING_W_PER_M2 * Math.cos((TURN * (days - PERIHELION_DAY)) / JULIAN_YEAR_DAYS)) /
    (SOLAR_IRRADIANCE_W_PER_M2 + IRRADIANCE_SWING_W_PER_M2);
  const [sine, cosine] = [Math.sin(declination), Math.cos(declination)];
  return gridField(grid, (lonDeg, latDeg) => {
    const latitude = latDeg * RADIANS_PER_DEGREE;
    const hourAngle = greenwichHourAngle + lonDeg * RADIANS_PER_DEGREE;
    return irradiance * Math.max(0, Math.cos(latitude) * cosine * Math.cos(hourAngle) + Math.sin(latitude) * sine);
  });
}
