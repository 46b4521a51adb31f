// The CF coordinates and attributes that restarts, analyses and forecasts share.
import type { Attributes, Variable } from '../formats/netcdf/dataset.ts';
import { HOUR_MS } from '../formats/time.ts';
import type { Grid } from '../sphere/grid.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import { VERSION } from '../version.ts';
import { FORMAT_VERSION } from './format.ts';

export function fileAttributes(content: string, title: string): Attributes {
  return {
    Conventions: 'CF-1.8',
    title,
    source: `Windlass ${VERSION}`,
    windlass_content: content,
    windlass_format_version: Int32Array.of(FORMAT_VERSION),
  };
}

/** Any other field is a tracer. */
const CF_ATTRIBUTES: Partial<Record<string, { standard_name: string; units: string }>> = {
  surface_pressure: { standard_name: 'surface_air_pressure', units: 'Pa' },
  mean_sea_level_pressure: { standard_name: 'air_pressure_at_mean_sea_level', units: 'Pa' },
  u_component_of_wind: { standard_name: 'eastward_wind', units: 'm s-1' },
  v_component_of_wind: { standard_name: 'northward_wind', units: 'm s-1' },
  temperature: { standard_name: 'air_temperature', units: 'K' },
  geopotential: { standard_name: 'geopotential', units: 'm2 s-2' },
};

export const quantityAttributes = (name: string): Attributes => CF_ATTRIBUTES[name] ?? { units: 'kg kg-1' };

export function levelVariable(levelsHpa: readonly number[]): Variable {
  const attributes = { standard_name: 'air_pressure', units: 'hPa', positive: 'down', axis: 'Z' };
  return { dimensions: ['level'], attributes, values: Float64Array.from(levelsHpa) };
}

export function timeVariable(timeMs: number, dimensions: string[]): Variable {
  const attributes = {
    standard_name: 'time',
    units: 'hours since 1970-01-01 00:00:00',
    calendar: 'proleptic_gregorian',
  };
  return { dimensions, attributes, values: Float64Array.of(timeMs / HOUR_MS) };
}

/** From the engine's [..., lon, lat] to CF's [..., lat, lon]. */
export function latitudeFirst({ longitudesDeg, latitudesDeg }: Grid, field: Float32Array): Float32Array {
  const [longitudes, latitudes] = [longitudesDeg.length, latitudesDeg.length];
  const result = new Float32Array(field.length);
  for (let first = 0; first < field.length; first += longitudes * latitudes) {
    for (let j = 0; j < latitudes; j++) {
      for (let i = 0; i < longitudes; i++) result[first + j * longitudes + i] = field[first + i * latitudes + j];
    }
  }
  return result;
}

export function geometryDimensions({ grid, sigma }: SigmaGeometry): Record<string, number> {
  return { sigma: sigma.length, latitude: grid.latitudesDeg.length, longitude: grid.longitudesDeg.length };
}

export function geometryVariables({ grid, sigma, orographyM }: SigmaGeometry): Record<string, Variable> {
  const axis = (name: string, values: Float64Array, attributes: Attributes): Variable => ({
    dimensions: [name],
    attributes,
    values,
  });
  const ground = (heightM: Float32Array, long_name: string): Variable => ({
    dimensions: ['latitude', 'longitude'],
    attributes: { standard_name: 'surface_altitude', long_name, units: 'm' },
    values: latitudeFirst(grid, heightM),
  });
  return {
    sigma: axis('sigma', sigma, {
      long_name: 'pressure over surface pressure',
      units: '1',
      positive: 'down',
      axis: 'Z',
    }),
    latitude: axis('latitude', grid.latitudesDeg, { standard_name: 'latitude', units: 'degrees_north', axis: 'Y' }),
    longitude: axis('longitude', grid.longitudesDeg, { standard_name: 'longitude', units: 'degrees_east', axis: 'X' }),
    orography: ground(orographyM.dynamics, 'the ground that the dynamics feel, to which surface pressure belongs'),
    orography_raw: ground(orographyM.raw, 'the relief averaged over each cell'),
  };
}
