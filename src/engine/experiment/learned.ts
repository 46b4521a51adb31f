// What a cycle learns about its model and its ensemble, and how a restart stores it.
import { InputError } from '../errors.ts';
import { stackedVariable, type Dataset, type OpenDataset, type Variable } from '../formats/netcdf/dataset.ts';
import type { WeatherModel } from '../models/model.ts';
import { pointCount } from '../sphere/grid.ts';
import { LOG_SURFACE_PRESSURE, type SigmaFields } from '../sphere/sigma-fields.ts';

/** The offset has the cosine and the sine of the time of day in UTC, those of twice that angle, and a steady term. */
export const OFFSET_TERMS = 5;

export interface ModelError {
  /** How many hours of analyses have been seen, those of the cold start among them. */
  readonly hours: number;
  /** What is added to every member in each hour of a forecast. */
  readonly hourly: SigmaFields;
  /** For each term, what is added to ln ps wherever a member is looked at. It never enters the model. */
  readonly offset: readonly Float32Array[];
}

export interface Learned {
  readonly modelError?: ModelError;
  /** The factor on the perturbations of the analysis, [lon, lat]. */
  readonly inflation?: Float32Array;
}

const HOURS = 'model_error_hours';
const HOURLY = 'model_error_hourly_';
const OFFSET = 'model_error_offset';
const INFLATION = 'adaptive_inflation';
const PLANE = ['longitude', 'latitude'];

export function learnedDataset({ modelError, inflation }: Learned): Pick<Dataset, 'dimensions' | 'variables'> {
  const variables: Record<string, Variable> = {};
  if (inflation) {
    const attributes = { units: '1', long_name: 'factor on the perturbations of the analysis' };
    variables[INFLATION] = { dimensions: PLANE, attributes, values: inflation };
  }
  if (!modelError) return { dimensions: {}, variables };
  const { hours, hourly, offset } = modelError;
  const attributes = { comment: 'In SI units. To be added to every member in each hour.' };
  variables[HOURS] = { dimensions: [], attributes: { units: 'hours' }, values: Int32Array.of(hours) };
  variables[HOURLY + LOG_SURFACE_PRESSURE] = { dimensions: PLANE, attributes, values: hourly.logSurfacePressure };
  for (const [name, values] of Object.entries(hourly.levels))
    variables[HOURLY + name] = { dimensions: ['sigma', ...PLANE], attributes, values };
  const comment =
    'Added to ln ps in all output, times cos t, sin t, cos 2t, sin 2t and sqrt(1/2), where t is the UTC day as an angle.';
  variables[OFFSET] = stackedVariable(
    { dimensions: ['offset_term', ...PLANE], attributes: { units: '1', comment } },
    offset,
  );
  return { dimensions: { offset_term: OFFSET_TERMS }, variables };
}

export function learnedOf(
  path: string,
  file: OpenDataset,
  { geometry, levelFields }: Pick<WeatherModel, 'geometry' | 'levelFields'>,
): Learned {
  const points = pointCount(geometry.grid);
  const read = (name: string, planes: number): Float32Array => {
    const values = file.variables[name] && file.slab(name, {});
    if (values instanceof Float32Array && values.length === planes * points) return values;
    throw new InputError(`${path}: variable "${name}" does not fit this model. Use the model that wrote it.`);
  };
  const inflation = file.variables[INFLATION] && read(INFLATION, 1);
  if (!file.variables[HOURS]) return { inflation };
  const levels = Object.fromEntries(levelFields.map((name) => [name, read(HOURLY + name, geometry.sigma.length)]));
  const offset = read(OFFSET, OFFSET_TERMS);
  return {
    inflation,
    modelError: {
      hours: file.variables[HOURS].values[0],
      hourly: { logSurfacePressure: read(HOURLY + LOG_SURFACE_PRESSURE, 1), levels } as SigmaFields,
      offset: Array.from({ length: OFFSET_TERMS }, (_, term) => offset.slice(term * points, (term + 1) * points)),
    },
  };
}
