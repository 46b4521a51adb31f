// A free year of a model beside the observed climate.
import { DAY_S, HOUR_MS, RADIANS_PER_DEGREE } from '../../src/engine/constants.ts';
import { namedFields } from '../../src/engine/diagnostics/ensemble.ts';
import { withBatch } from '../../src/engine/models/model.ts';
import { areaMean } from '../../src/engine/sphere/grid.ts';
import { toPressureLevels } from '../../src/engine/sphere/pressure-levels.ts';
import { conservativeRegridder } from '../../src/engine/sphere/regrid.ts';
import { climatology } from './real-weather.ts';

const LEVELS_HPA = [200, 250, 300, 400, 500, 700, 850];
const HIGHEST_GROUND_M = 500;

/** Errors that are not numbers are left out. */
function weightedRms(pairs) {
  const known = pairs.filter(([error]) => !Number.isNaN(error));
  const total = (term) => known.reduce((sum, pair) => sum + term(pair), 0);
  return Math.sqrt(total(([error, weight]) => weight * error ** 2) / total(([, weight]) => weight));
}

/** Over the levels, which count equally, and the latitudes, which count by area. The grids' latitudes must agree. */
function zonalError({ grid }, field, name, month) {
  const climate = climatology('zonal_jan_jul.nc');
  const [longitudes, latitudes] = [grid.longitudesDeg.length, grid.latitudesDeg.length];
  return weightedRms(
    LEVELS_HPA.flatMap((hpa, level) =>
      Array.from(grid.latitudesDeg, (latDeg, j) => {
        let mean = 0;
        for (let i = 0; i < longitudes; i++) mean += field[(level * longitudes + i) * latitudes + j] / longitudes;
        const row = climate.month.indexOf(month) * climate.level.length + climate.level.indexOf(hpa);
        const column = climate.lat.findIndex((lat) => Math.abs(lat - latDeg) < 0.1);
        if (column < 0) throw new Error(`The observed zonal means have no latitude ${latDeg}.`);
        return [mean - climate[name][row * climate.lat.length + column], Math.cos(latDeg * RADIANS_PER_DEGREE)];
      }),
    ),
  );
}

function pressureError({ grid, orographyM }, seaLevelPa, month) {
  const { slp, lat, lon } = climatology('sea_level_pressure.nc');
  const rows = [...lat.keys()].sort((a, b) => lat[a] - lat[b]);
  const own = [...lon.keys()].flatMap((i) => rows.map((j) => slp[((month - 1) * lat.length + j) * lon.length + i]));
  const hpa = conservativeRegridder({ longitudesDeg: lon, latitudesDeg: rows.map((j) => lat[j]) }, grid)(own);
  return weightedRms(
    Array.from(hpa, (real, at) => [
      orographyM.dynamics[at] < HIGHEST_GROUND_M ? seaLevelPa[at] / 100 - real : NaN,
      grid.weights[at % grid.weights.length],
    ]),
  );
}

/** Runs one member from 1 November to the end of the next October, sampled every five hours. */
export function freeYear(model, index = 0) {
  const { geometry } = model;
  const months = { 1: { samples: 0 }, 7: { samples: 0 } };
  const year = { samples: 0, rainMmPerDay: 0, fastestWind: 0 };
  withBatch(model, [model.initialMember(index, Date.UTC(2000, 10, 1))], (batch) => {
    for (let timeMs = 0; timeMs < Date.UTC(2001, 10, 1); year.samples++) {
      batch.advance(5 * HOUR_MS);
      const [[fields], [member]] = [batch.fields(), batch.save()];
      timeMs = member.timeMs;
      year.rainMmPerDay += DAY_S * areaMean(geometry.grid, member.variables.precipitation);
      year.fastestWind = fields.levels.u_component_of_wind.reduce(
        (most, u) => Math.max(most, Math.abs(u)),
        year.fastestWind,
      );
      const sums = months[new Date(timeMs).getUTCMonth() + 1];
      if (!sums) continue;
      const { temperature, u_component_of_wind } = toPressureLevels(fields, geometry, LEVELS_HPA);
      const sample = {
        t: temperature,
        u: u_component_of_wind,
        slp: namedFields(geometry, fields).mean_sea_level_pressure,
      };
      for (const [name, field] of Object.entries(sample))
        sums[name] = Float64Array.from(field, (value, at) => value + (sums[name]?.[at] ?? 0));
      sums.samples++;
    }
  });
  const errorsOf = (month) => {
    const mean = (name) => months[month][name].map((sum) => sum / months[month].samples);
    return {
      temperatureK: zonalError(geometry, mean('t'), 't', month),
      windMPerS: zonalError(geometry, mean('u'), 'u', month),
      pressureHpa: pressureError(geometry, mean('slp'), month),
    };
  };
  return {
    january: errorsOf(1),
    july: errorsOf(7),
    rainMmPerDay: year.rainMmPerDay / year.samples,
    fastestWind: year.fastestWind,
  };
}
