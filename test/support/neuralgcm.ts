// Checkpoints with seeded random weights, and weather to start them from. Making one needs a device.
import { writeFileSync } from 'node:fs';
import { useDevice } from '../../src/engine/compute/device.ts';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { CORE_DRY_AIR_J_PER_KG_K, CORE_GRAVITY_M_PER_S2, RADIANS_PER_DEGREE } from '../../src/engine/constants.ts';
import { Gin } from '../../src/engine/formats/gin.ts';
import { NumpyArray } from '../../src/engine/formats/pickle.ts';
import { buildArchitecture } from '../../src/engine/models/neuralgcm/architecture.ts';
import { gaussianGrid, gridField } from '../../src/engine/sphere/grid.ts';
import { standardTemperature, syntheticGin } from './neuralgcm-gin.ts';
import { pickled, pickleFile } from './neuralgcm-pickle.ts';

const LEVELS_HPA = [30, 100, 200, 300, 500, 700, 850, 1000];

const cosine = (degrees) => Math.cos(degrees * RADIANS_PER_DEGREE);
/** 1 at the middle of the one continent, falling to 0 far from it. */
const continent = (lonDeg, latDeg) => Math.exp(-(((lonDeg - 260) / 40) ** 2) - ((latDeg - 40) / 25) ** 2);

/**
 * The content of a checkpoint for any configuration on the grid TL`truncation`, as plain objects. `gain` scales the
 * weights and the learned orography, whose height grows with the number of its coefficients.
 */
export function randomCheckpoint(gin, { truncation, levelsHpa, seed = 1, gain = 1 }) {
  const grid = gaussianGrid(2 * truncation + 2, truncation + 1);
  const surface = new Map([
    ['geopotential_at_surface', gridField(grid, (lon, lat) => 1200 * CORE_GRAVITY_M_PER_S2 * continent(lon, lat))],
    ['land_sea_mask', gridField(grid, (lon, lat) => Math.min(1, 3 * continent(lon, lat)))],
  ]);
  const data = { ...grid, levelsHpa: Float64Array.from(levelsHpa), surface };
  const params = {};
  buildArchitecture(new Gin(gin, 'the configuration'), data, (path, shape) => {
    const random = new RandomStream({ seed, purpose: path });
    const size = shape.reduce((product, length) => product * length, 1);
    const spread = path.endsWith('/w')
      ? gain * Math.sqrt(shape.at(-1) / size)
      : path.endsWith('/orography')
        ? gain
        : 0.1;
    const values = new Float32Array(size).map(() => spread * random.normal());
    const slash = path.lastIndexOf('/');
    (params[path.slice(0, slash)] ??= {})[path.slice(slash + 1)] = new NumpyArray([...shape], values);
    return values;
  });
  const axes = { longitude: grid.longitudesDeg, latitude: grid.latitudesDeg, level: data.levelsHpa };
  const variable = (dims, values) => ({
    dims,
    attrs: {},
    data: new NumpyArray(
      dims.map((name) => axes[name].length),
      values,
    ),
  });
  const aux_ds_dict = {
    coords: Object.fromEntries(Object.entries(axes).map(([name, values]) => [name, variable([name], values)])),
    data_vars: Object.fromEntries([...surface].map(([name, x]) => [name, variable(['longitude', 'latitude'], x)])),
  };
  return { model_config_str: gin, params, aux_ds_dict };
}

export const checkpointBytes = (content) => pickleFile(pickled(content));

/**
 * The content of a tiny checkpoint: by default stochastic, on 32 × 16 points, 5 layers and 8 pressure levels. One that
 * is not `stochastic` has a memory, two physics steps an hour, and no row for the sine of order 0.
 */
export function syntheticCheckpoint({ stochastic = true, truncation = 15, layers = 5, seed = 1 } = {}) {
  return randomCheckpoint(syntheticGin({ stochastic, truncation, layers }), {
    truncation,
    levelsHpa: LEVELS_HPA,
    seed,
  });
}

/** Writes `syntheticCheckpoint(options)` and returns its path. It selects the device `auto`. */
export async function writeSyntheticCheckpoint(path, options = {}) {
  await useDevice();
  writeFileSync(path, checkpointBytes(syntheticCheckpoint(options)));
  return path;
}

/** Westerly jets in thermal wind balance, with a wave on them, as inputs and forcings on a model's `dataCoords`. */
export function syntheticWeather({ grid, levelsHpa }, timeMs) {
  const onLevels = (value) => {
    const levels = Array.from(levelsHpa, (hPa) => gridField(grid, (lon, lat) => value(hPa / 1013.25, lon, lat)));
    const field = new Float32Array(levels.length * levels[0].length);
    levels.forEach((level, n) => field.set(level, n * level.length));
    return field;
  };
  const tropopause = (217 / 288) ** (1 / 0.19);
  // The integrals of temperature over ln p, from the level down to the sea.
  const standardColumn = (s) => (288 - standardTemperature(s)) / 0.19 + 217 * Math.max(0, Math.log(tropopause / s));
  const contrastK = 30;
  const warmth = (lat) => contrastK * (cosine(lat) ** 2 - 2 / 3);
  const shear = (CORE_DRY_AIR_J_PER_KG_K * contrastK) / (7.292e-5 * 6.371e6);
  const cloud = (amount) => onLevels((s, lon, lat) => amount * s * (1 - s) * (1 + cosine(3 * lon) * cosine(lat) ** 3));
  const inputs = {
    temperature: onLevels((s, _, lat) => standardTemperature(s) + s * warmth(lat)),
    geopotential: onLevels((s, _, lat) => CORE_DRY_AIR_J_PER_KG_K * (standardColumn(s) + (1 - s) * warmth(lat))),
    u_component_of_wind: onLevels((s, _, lat) => shear * (1 - s) * cosine(lat)),
    v_component_of_wind: onLevels((_, lon, lat) => 4 * cosine(4 * lon) * cosine(lat) ** 3 * cosine(lat - 90)),
    specific_humidity: onLevels((s, _, lat) => 0.012 * s ** 3 * cosine(lat) ** 2),
    specific_cloud_ice_water_content: cloud(1e-5),
    specific_cloud_liquid_water_content: cloud(3e-5),
  };
  const forcings = {
    sea_surface_temperature: gridField(grid, (_, lat) => Math.max(271.5, 288 + warmth(lat))),
    sea_ice_cover: gridField(grid, (_, lat) => (Math.abs(lat) > 75 ? 1 : 0)),
  };
  return { inputs: { timeMs, fields: inputs }, forcings: { timeMs, fields: forcings } };
}
