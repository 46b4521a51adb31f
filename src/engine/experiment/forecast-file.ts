import type { Dataset, Variable } from '../formats/netcdf/dataset.ts';
import type { GridFields } from '../models/model.ts';
import { pointCount } from '../sphere/grid.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import {
  fileAttributes,
  geometryDimensions,
  geometryVariables,
  latitudeFirst,
  levelVariable,
  quantityAttributes,
  timeVariable,
} from './coordinates.ts';

/** One time of a forecast on pressure levels, as CF NetCDF with ERA5's long names. */
export function forecastDataset(
  geometry: SigmaGeometry,
  levelsHpa: readonly number[],
  { fromMs, timeMs, fields }: { fromMs: number; timeMs: number; fields: GridFields },
): Dataset {
  const { latitude, longitude, orography } = geometryVariables(geometry);
  const reference = timeVariable(fromMs, []);
  const variables: Record<string, Variable> = {
    time: timeVariable(timeMs, ['time']),
    forecast_reference_time: {
      ...reference,
      attributes: { ...reference.attributes, standard_name: 'forecast_reference_time' },
    },
    level: levelVariable(levelsHpa),
    latitude,
    longitude,
    orography,
  };
  for (const [name, field] of Object.entries(fields)) {
    variables[name] = {
      dimensions: ['time', ...(field.length > pointCount(geometry.grid) ? ['level'] : []), 'latitude', 'longitude'],
      attributes: { ...quantityAttributes(name), long_name: name.replaceAll('_', ' ') },
      values: latitudeFirst(geometry.grid, field),
    };
  }
  const sizes = geometryDimensions(geometry);
  return {
    dimensions: { time: 1, level: levelsHpa.length, latitude: sizes.latitude, longitude: sizes.longitude },
    unlimited: 'time',
    attributes: fileAttributes('forecast', 'Windlass forecast'),
    variables,
  };
}
