// A stored analysis, moved from the model's sigma levels to pressure levels.
import { subtract, type NamedFields } from '../diagnostics/ensemble.ts';
import { valuesOf, type Attributes, type Dataset, type DatasetFile, type Variable } from '../formats/netcdf/dataset.ts';
import { gaussianGrid } from '../sphere/grid.ts';
import { interpolateToPressure, toPressureLevels } from '../sphere/pressure-levels.ts';
import type { SigmaFields, SigmaGeometry } from '../sphere/sigma-fields.ts';
import { levelVariable } from './coordinates.ts';

const DIMENSIONS = ['time', 'level', 'latitude', 'longitude'];

/** The statistics that are the analysis mean minus another state. */
const DIFFERENCES = { _increment: 'analysis mean minus background mean', _error: 'analysis mean minus the truth' };

/** The work is column by column, so fields keep the file's order, [..., lat, lon]. */
export function pressureLevelAnalysis(file: DatasetFile, levelsHpa: readonly number[]): Dataset {
  const stored = (name: string): Float32Array => valuesOf(file, name, Float32Array);
  const { latitude, longitude } = file.dimensions;
  const geometry: SigmaGeometry = {
    grid: gaussianGrid(longitude, latitude),
    sigma: valuesOf(file, 'sigma', Float64Array),
    orographyM: { dynamics: stored('orography'), raw: stored('orography_raw') },
  };
  const aloft = Object.keys(file.variables).filter((name) => file.variables[name].dimensions[1] === 'sigma');
  const means = aloft.filter((name) => aloft.includes(`${name}_increment`));
  const fieldsOf = (suffix: string): NamedFields =>
    Object.fromEntries(['surface_pressure', ...means].map((name) => [name, stored(name + suffix)]));
  const onPressure = ({ surface_pressure, ...levels }: NamedFields): NamedFields =>
    toPressureLevels(
      { logSurfacePressure: surface_pressure.map(Math.log), levels: levels as SigmaFields['levels'] },
      geometry,
      levelsHpa,
    );

  const mean = onPressure(fieldsOf(''));
  const moved = { ...mean };
  const geopotential: Record<string, Attributes> = {
    geopotential: { standard_name: 'geopotential', long_name: 'geopotential: hydrostatic, of the analysis mean' },
  };
  // Each state has its own surface pressure, and so its own sigma surfaces: both are moved, then subtracted.
  for (const [suffix, meaning] of Object.entries(DIFFERENCES)) {
    if (!aloft.includes(`temperature${suffix}`)) continue;
    const other = onPressure(subtract(fieldsOf(''), fieldsOf(suffix)));
    for (const [name, values] of Object.entries(subtract(mean, other))) moved[name + suffix] = values;
    geopotential[`geopotential${suffix}`] = { long_name: `geopotential: ${meaning}` };
  }

  const variables: Record<string, Variable> = { level: levelVariable(levelsHpa) };
  const logSurfacePressure = stored('surface_pressure').map(Math.log);
  for (const [name, variable] of Object.entries(file.variables)) {
    if (aloft.includes(name)) {
      const values = moved[name] ?? interpolateToPressure(stored(name), logSurfacePressure, geometry, levelsHpa);
      variables[name] = { dimensions: DIMENSIONS, attributes: variable.attributes, values };
    } else if (name !== 'top_pressure' && !variable.dimensions.includes('sigma')) variables[name] = variable;
  }
  for (const [name, attributes] of Object.entries(geopotential)) {
    variables[name] = { dimensions: DIMENSIONS, attributes: { ...attributes, units: 'm2 s-2' }, values: moved[name] };
  }
  const kept = Object.entries(file.dimensions).filter(([name]) => name !== 'sigma');
  return {
    dimensions: { ...Object.fromEntries(kept), level: levelsHpa.length },
    unlimited: file.unlimited,
    attributes: file.attributes,
    variables,
  };
}
