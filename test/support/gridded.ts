// A small global file like ERA5's, made from formulas: jets in geostrophic and hydrostatic balance, with a wave.
import { writeAtomically } from '../../src/engine/formats/files.ts';
import { encodeNetcdf } from '../../src/engine/formats/netcdf/write.ts';
import { DAY_MS, HOUR_MS } from '../../src/engine/formats/time.ts';
import { ERA5_LEVELS_HPA } from '../../src/engine/sphere/pressure-levels.ts';

const RADIANS = Math.PI / 180;
const [R, RADIUS_M, ROTATION] = [287.05, 6.371e6, 7.292e-5];
/** The equator is this much warmer than the poles at 1000 hPa; the contrast fades linearly with pressure. */
const CONTRAST_K = 45;
const EXPONENT = 0.19;
const TROPOPAUSE_HPA = 220;

export const SAMPLE_TIME_MS = Date.UTC(2020, 0, 1);

/** sin² of the latitude, bent by a wave that drifts east by 10° a day. */
function polewardness(lonDeg, latDeg, timeMs) {
  const phase = 4 * (lonDeg - (10 * (timeMs - SAMPLE_TIME_MS)) / DAY_MS) * RADIANS;
  return Math.sin(latDeg * RADIANS) ** 2 + 0.04 * Math.sin(2 * latDeg * RADIANS) ** 4 * Math.cos(phase);
}

const meanKelvin = (hpa) => 288 * (Math.max(hpa, TROPOPAUSE_HPA) / 1000) ** EXPONENT;

const temperature = (lon, lat, hpa, timeMs) =>
  meanKelvin(hpa) + CONTRAST_K * (1 / 3 - polewardness(lon, lat, timeMs)) * (hpa / 1000);

function geopotential(lon, lat, hpa, timeMs) {
  const mean = (288 - meanKelvin(hpa)) / EXPONENT + meanKelvin(hpa) * Math.log(Math.max(1, TROPOPAUSE_HPA / hpa));
  return 1000 + R * (mean + CONTRAST_K * (1 / 3 - polewardness(lon, lat, timeMs)) * (1 - hpa / 1000));
}

/** The geopotential's slope along a direction, over the Coriolis parameter. Both vanish on the equator. */
function geostrophic(east, north, lon, lat, hpa, timeMs) {
  if (lat === 0 || Math.abs(lat) === 90) return 0;
  const at = (step) => geopotential(lon + step * east, lat + step * north, hpa, timeMs);
  const metres = 0.02 * RADIANS * RADIUS_M * (east ? Math.cos(lat * RADIANS) : 1);
  return (at(0.01) - at(-0.01)) / metres / (2 * ROTATION * Math.sin(lat * RADIANS));
}

const cloud = (lat, hpa, centreHpa) => 1e-5 * Math.cos(lat * RADIANS) * Math.exp(-(((hpa - centreHpa) / 100) ** 2));

export const isSampleLand = (lon, lat) => Math.abs(lat - 30) < 25 && Math.abs(((lon + 360) % 360) - 90) < 35;

/** Each variable's short name, units and value at (lonDeg, latDeg, hPa, timeMs). */
export const SAMPLE_ATMOSPHERE = {
  u_component_of_wind: ['u', 'm s**-1', (...place) => -geostrophic(0, 1, ...place)],
  v_component_of_wind: ['v', 'm s**-1', (...place) => geostrophic(1, 0, ...place)],
  temperature: ['t', 'K', temperature],
  geopotential: ['z', 'm**2 s**-2', geopotential],
  specific_humidity: [
    'q',
    'kg kg**-1',
    (_, lat, hpa) => 3e-6 + 0.015 * Math.cos(lat * RADIANS) ** 4 * (hpa / 1000) ** 4,
  ],
  specific_cloud_liquid_water_content: ['clwc', 'kg kg**-1', (_, lat, hpa) => cloud(lat, hpa, 800)],
  specific_cloud_ice_water_content: ['ciwc', 'kg kg**-1', (_, lat, hpa) => cloud(lat, hpa, 350)],
};

const overSea = (value) => (lon, lat, _, timeMs) => (isSampleLand(lon, lat) ? NaN : value(lon, lat, timeMs));

export const SAMPLE_SURFACE = {
  sea_surface_temperature: ['sst', 'K', overSea((lon, lat, ms) => Math.max(271.46, temperature(lon, lat, 1000, ms)))],
  sea_ice_cover: ['siconc', '(0 - 1)', overSea((_, lat) => Math.min(1, Math.max(0, (Math.abs(lat) - 65) / 10)))],
};

/**
 * The dataset, with short names and latitudes from north to south as in the Copernicus store. `variables` are long
 * names; `order` is that of the dimensions.
 */
export function sampleEra5({
  timesMs = [SAMPLE_TIME_MS],
  levelsHpa = ERA5_LEVELS_HPA,
  stepDeg = 7.5,
  longitudesDeg = Array.from({ length: 360 / stepDeg }, (_, i) => i * stepDeg),
  latitudesDeg = Array.from({ length: 180 / stepDeg + 1 }, (_, j) => 90 - j * stepDeg),
  variables = Object.keys({ ...SAMPLE_ATMOSPHERE, ...SAMPLE_SURFACE }),
  order = ['time', 'level', 'latitude', 'longitude'],
} = {}) {
  const nodes = { time: timesMs, level: levelsHpa, latitude: latitudesDeg, longitude: longitudesDeg };
  const axis = (name, units, values = nodes[name]) => ({
    dimensions: [name],
    attributes: { units },
    values: Float64Array.from(values),
  });
  const field = (name) => {
    const [shortName, units, value] = SAMPLE_ATMOSPHERE[name] ?? SAMPLE_SURFACE[name];
    const dimensions = order.filter((key) => key !== 'level' || name in SAMPLE_ATMOSPHERE);
    const values = [];
    const at = {};
    const visit = (depth) => {
      if (depth === dimensions.length) values.push(value(at.longitude, at.latitude, at.level, at.time));
      else for (at[dimensions[depth]] of nodes[dimensions[depth]]) visit(depth + 1);
    };
    visit(0);
    return [shortName, { dimensions, attributes: { units }, values: Float32Array.from(values) }];
  };
  const hours = timesMs.map((timeMs) => (timeMs - Date.UTC(1900, 0, 1)) / HOUR_MS);
  return {
    dimensions: Object.fromEntries(order.map((name) => [name, nodes[name].length])),
    attributes: { Conventions: 'CF-1.6' },
    variables: {
      time: axis('time', 'hours since 1900-01-01 00:00:00.0', hours),
      level: axis('level', 'millibars'),
      latitude: axis('latitude', 'degrees_north'),
      longitude: axis('longitude', 'degrees_east'),
      ...Object.fromEntries(variables.map(field)),
    },
  };
}

export function writeDataset(path, dataset) {
  writeAtomically(path, encodeNetcdf(dataset));
  return path;
}

/** Writes `sampleEra5(options)` and gives the path. */
export const writeSampleEra5 = (path, options) => writeDataset(path, sampleEra5(options));
