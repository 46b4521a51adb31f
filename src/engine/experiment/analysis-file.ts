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
}

/** One cycle's statistics on the model's own grid and levels, as CF NetCDF. */
export function analysisDataset(
  geometry: SigmaGeometry,
  { timeMs, background, analysis, truth }: AnalysisFields,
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
  return {
    dimensions: { time: 1, ...geometryDimensions(geometry) },
    unlimited: 'time',
    attributes: fileAttributes('analysis', 'Windlass ensemble analysis'),
    variables,
  };
}
