// One level of one statistic of a stored analysis, in the units of a weather chart.
import { capitalised, spaced } from '../../../common/format.ts';
import type { GlobalField, ZonalSpread } from '../../../common/plotted.ts';
import { GRAVITY_M_PER_S2 } from '../../../engine/constants.ts';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import { pressureLevelAnalysis } from '../../../engine/experiment/pressure-level-analysis.ts';
import { valuesOf, type Dataset, type DatasetFile } from '../../../engine/formats/netcdf/dataset.ts';
import { STATISTICS, type FieldChoice, type Statistic } from '../requests.ts';
import { CycleCache } from './store.ts';

export interface FieldVariable {
  readonly name: string;
  readonly label: string;
  readonly units: string;
  readonly group: 'Atmosphere' | 'Filter' | 'Ground';
  readonly levels: 'none' | 'any' | 'pressure';
  /** Empty for a field that is no statistic of the ensemble. */
  readonly statistics: readonly Statistic[];
}

export interface FieldList {
  readonly variables: FieldVariable[];
  readonly sigma: number[];
}

type Description = readonly [label: string, units: string, factor?: number];

const KNOWN: Record<FieldVariable['group'], Record<string, Description>> = {
  Atmosphere: {
    mean_sea_level_pressure: ['Sea-level pressure', 'hPa', 0.01],
    surface_pressure: ['Surface pressure', 'hPa', 0.01],
    geopotential: ['Geopotential height', 'm', 1 / GRAVITY_M_PER_S2],
    temperature: ['Temperature', 'K'],
    u_component_of_wind: ['Eastward wind', 'm/s'],
    v_component_of_wind: ['Northward wind', 'm/s'],
    wind_speed: ['Wind speed', 'm/s'],
  },
  Filter: {
    observation_count: ['Reports within the cutoff', ''],
    inflation: ['Inflation', ''],
    adaptive_inflation: ['Adaptive inflation', ''],
    effective_ensemble_size: ['Effective ensemble size', 'members'],
    hybrid_weight: ['Hybrid weight', ''],
  },
  Ground: {
    orography: ["The dynamics' orography", 'm'],
    orography_raw: ['Raw orography', 'm'],
    orography_difference: ["Dynamics' minus raw orography", 'm'],
  },
};

/** Any other field is a tracer. */
const describe = (name: string): Description =>
  Object.values(KNOWN).find((group) => Object.hasOwn(group, name))?.[name] ?? [capitalised(spaced(name)), 'g/kg', 1000];

/** Each statistic is a stored variable, or that less the increment. */
const RECIPES: Record<Statistic, { suffix: string; lessIncrement?: boolean }> = {
  analysis: { suffix: '' },
  background: { suffix: '', lessIncrement: true },
  increment: { suffix: '_increment' },
  spread: { suffix: '_spread' },
  backgroundSpread: { suffix: '_background_spread' },
  error: { suffix: '_error' },
  backgroundError: { suffix: '_error', lessIncrement: true },
};

const analyses = new CycleCache<DatasetFile | undefined>(2);
const onPressure = new CycleCache<Dataset>(8);

function analysisAt(folder: ExperimentFolder, timeMs: number): DatasetFile | undefined {
  const read = () => (folder.has(timeMs, 'analysis') ? folder.analysis(timeMs) : undefined);
  return analyses.get(folder, timeMs, read);
}

/** Null if the cycle's analysis was not kept. */
export function fieldList(folder: ExperimentFolder, { timeMs }: { timeMs: number }): FieldList | null {
  const file = analysisAt(folder, timeMs);
  if (!file) return null;
  const has = (name: string): boolean => Object.hasOwn(file.variables, name);
  const statisticsOf = (name: string): Statistic[] => STATISTICS.filter((which) => has(name + RECIPES[which].suffix));
  const derived: Record<string, Partial<FieldVariable>> = {
    geopotential: {
      levels: 'pressure',
      statistics: statisticsOf('temperature').filter((which) => !/spread/i.test(which)),
    },
    wind_speed: { levels: 'any', statistics: ['analysis', 'background'] },
    orography_difference: {},
  };
  const variable = (name: string, group: FieldVariable['group']): FieldVariable[] => {
    if (!has(name) && !derived[name]) return [];
    const [label, units] = describe(name);
    const levels = file.variables[name]?.dimensions.includes('sigma') ? 'any' : 'none';
    return [
      {
        name,
        label,
        units,
        group,
        levels,
        statistics: group === 'Atmosphere' ? statisticsOf(name) : [],
        ...derived[name],
      },
    ];
  };
  const means = Object.keys(file.variables).filter((name) => has(`${name}_increment`));
  return {
    variables: [
      ...[...new Set([...Object.keys(KNOWN.Atmosphere), ...means])].flatMap((name) => variable(name, 'Atmosphere')),
      ...(['Filter', 'Ground'] as const).flatMap((group) =>
        Object.keys(KNOWN[group]).flatMap((name) => variable(name, group)),
      ),
    ],
    sigma: [...valuesOf(file, 'sigma', Float64Array)],
  };
}

function levelValues(file: Dataset, name: string, statistic: Statistic, level: number): number[] | undefined {
  const points = file.dimensions.latitude * file.dimensions.longitude;
  const stored = (key: string): number[] | undefined => {
    if (!Object.hasOwn(file.variables, key) || !file.variables[key].dimensions.includes('longitude')) return undefined;
    const { values } = file.variables[key];
    const first = values.length > points ? level * points : 0;
    return first < values.length ? [...values.subarray(first, first + points)] : undefined;
  };
  const joined = (a: number[] | undefined, b: number[] | undefined, join: (a: number, b: number) => number) =>
    b && a?.map((value, point) => join(value, b[point]));
  const minus = (a: number, b: number): number => a - b;
  if (name === 'orography_difference') return joined(stored('orography'), stored('orography_raw'), minus);
  if (name === 'wind_speed') {
    const [u, v] = ['u', 'v'].map((axis) => levelValues(file, `${axis}_component_of_wind`, statistic, level));
    return joined(u, v, Math.hypot);
  }
  const { suffix, lessIncrement } = RECIPES[statistic];
  return lessIncrement ? joined(stored(name + suffix), stored(`${name}_increment`), minus) : stored(name + suffix);
}

/** Seven digits are all that float32 has. */
const short = (value: number): number => (Number.isFinite(value) ? Number(value.toPrecision(7)) : 0);

/** Null if the cycle has no such field. */
export function fieldAt(folder: ExperimentFolder, choice: FieldChoice): GlobalField | null {
  const { timeMs, variable, statistic = 'analysis', sigmaLevel = 0, pressureHpa } = choice;
  const file = analysisAt(folder, timeMs);
  if (!file) return null;
  const source = pressureHpa
    ? onPressure.get(folder, timeMs, () => pressureLevelAnalysis(file, [pressureHpa]), String(pressureHpa))
    : file;
  const [, , factor = 1] = describe(variable);
  const values = levelValues(source, variable, statistic, sigmaLevel)?.map((value) => short(factor * value));
  if (!values) return null;
  return {
    longitudes: file.dimensions.longitude,
    latitudesDeg: [...valuesOf(file, 'latitude', Float64Array)],
    values,
    least: values.reduce((a, b) => Math.min(a, b)),
    most: values.reduce((a, b) => Math.max(a, b)),
  };
}

export function zonalSpread(folder: ExperimentFolder, { timeMs, variable }: FieldChoice): ZonalSpread | null {
  const file = analysisAt(folder, timeMs);
  if (!file || !Object.hasOwn(file.variables, `${variable}_spread`)) return null;
  const { longitude } = file.dimensions;
  const [, , factor = 1] = describe(variable);
  const zonalRms = (suffix: string): number[] => {
    const values = valuesOf(file, variable + suffix, Float32Array);
    return Array.from({ length: values.length / longitude }, (_, circle) => {
      const squares = values.subarray(circle * longitude, (circle + 1) * longitude).reduce((sum, x) => sum + x * x, 0);
      return short(factor * Math.sqrt(squares / longitude));
    });
  };
  return {
    latitudesDeg: [...valuesOf(file, 'latitude', Float64Array)],
    sigma: file.variables[variable].dimensions.includes('sigma') ? [...valuesOf(file, 'sigma', Float64Array)] : [],
    analysis: zonalRms('_spread'),
    background: zonalRms('_background_spread'),
    error: file.variables[`${variable}_error`] && zonalRms('_error'),
  };
}
