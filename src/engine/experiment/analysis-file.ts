import { subtract, type Moments, type NamedFields } from '../diagnostics/ensemble.ts';
import type { Dataset, Variable } from '../formats/netcdf/dataset.ts';
import { pointCount } from '../sphere/grid.ts';
import type { SigmaGeometry } from '../sphere/sigma-fields.ts';
import {
  fileAttributes,
  geometryDimensions,
  geometryVariables,
  latitudeFirst,
  quantityAttributes,
  timeVariable,
} from './coordinates.ts';

export interface AnalysisFields {
  readonly timeMs: number;
  readonly background: Moments;
  readonly analysis: Moments;
  readonly truth?: NamedFields;
  readonly columns?: ColumnDiagnostics;
}

const COLUMN_MEANINGS = {
  observation_count: 'reports within the cutoff',
  inflation: 'factor on the covariance: one over the forgetting factor',
  adaptive_inflation: 'learned factor on the perturbations of the analysis',
  effective_ensemble_size: 'effective number of members under the likelihood weights',
  hybrid_weight: 'weight of the Kalman step: 1 is the LETKF and 0 the LNETF',
};

/** What the filter did in each column [lon, lat], as far as its method has such a number. */
export type ColumnDiagnostics = Partial<Record<keyof typeof COLUMN_MEANINGS, Float32Array>>;

/** One cycle's statistics on the model's own grid and levels, as CF NetCDF. */
export function analysisDataset(
  geometry: SigmaGeometry,
  { timeMs, background, analysis, truth, columns = {} }: AnalysisFields,
): Dataset {
  const statistics: [suffix: string, meaning: string, fields: NamedFields | undefined][] = [
    ['', 'mean of the analysis ensemble', analysis.mean],
    ['_spread', 'standard deviation of the analysis ensemble', analysis.spread],
    ['_increment', 'analysis mean minus background mean', subtract(analysis.mean, background.mean)],
    ['_background_spread', 'standard deviation of the background ensemble', background.spread],
    ['_error', 'analysis mean minus the truth', truth && subtract(analysis.mean, truth)],
  ];
  const variables: Record<string, Variable> = { time: timeVariable(timeMs, ['time']), ...geometryVariables(geometry) };
  Object.assign(variables.sigma.attributes, {
    standard_name: 'atmosphere_sigma_coordinate',
    formula_terms: 'sigma: sigma ps: surface_pressure ptop: top_pressure',
  });
  variables.top_pressure = {
    dimensions: [],
    attributes: { long_name: 'pressure at the top of the model', units: 'Pa' },
    values: Float32Array.of(0),
  };

  for (const name of Object.keys(analysis.mean)) {
    const quantity = quantityAttributes(name);
    const levels = analysis.mean[name].length > pointCount(geometry.grid) ? ['sigma'] : [];
    for (const [suffix, meaning, fields] of statistics) {
      if (!fields) continue;
      variables[name + suffix] = {
        dimensions: ['time', ...levels, 'latitude', 'longitude'],
        attributes: {
          ...(suffix ? { units: quantity.units } : quantity),
          long_name: `${name.replaceAll('_', ' ')}: ${meaning}`,
        },
        values: latitudeFirst(geometry.grid, fields[name]),
      };
    }
  }
  for (const [name, long_name] of Object.entries(COLUMN_MEANINGS)) {
    const field = columns[name as keyof ColumnDiagnostics];
    if (!field) continue;
    variables[name] = {
      dimensions: ['time', 'latitude', 'longitude'],
      attributes: { long_name, units: '1' },
      values: latitudeFirst(geometry.grid, field),
    };
  }
  return {
    dimensions: { time: 1, ...geometryDimensions(geometry) },
    unlimited: 'time',
    attributes: fileAttributes('analysis', 'Windlass ensemble analysis'),
    variables,
  };
}
