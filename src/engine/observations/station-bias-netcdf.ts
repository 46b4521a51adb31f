// The stations' biases as a restart holds them.
import { InputError } from '../errors.ts';
import { valuesOf, type Dataset, type DatasetFile } from '../formats/netcdf/dataset.ts';
import type { ReportSource } from './quality/source-settings.ts';
import { roleIn, type StationBias } from './station-bias.ts';

const LISTS = {
  key: ['station_keys', 'the role, kind of pressure, height and name of each station'],
  sources: ['station_sources', "the names of each station's sources"],
} as const;

const COLUMNS = {
  lonDeg: ['station_lon', 'degrees_east'],
  latDeg: ['station_lat', 'degrees_north'],
  timeMs: ['station_last_seen', 'milliseconds since 1970-01-01 00:00:00'],
  biasHpa: ['station_bias', 'hPa'],
  varianceHpa2: ['station_bias_variance', 'hPa2'],
  windows: ['station_windows', '1'],
} as const;
const FIELDS = Object.keys(COLUMNS) as (keyof typeof COLUMNS)[];

export function biasDataset(biases: readonly StationBias[]): Pick<Dataset, 'dimensions' | 'variables'> {
  // NetCDF lets only the unlimited dimension be empty.
  if (!biases.length) return { dimensions: {}, variables: {} };
  const dimensions: Record<string, number> = { station: biases.length };
  const lists = (['key', 'sources'] as const).map((field) => {
    const [name, content] = LISTS[field];
    const values = new Int8Array(Buffer.from(JSON.stringify(biases.map((one) => one[field]))));
    dimensions[`${name}_byte`] = values.length;
    return [
      name,
      { dimensions: [`${name}_byte`], attributes: { comment: `A JSON list in UTF-8: ${content}.` }, values },
    ];
  });
  const columns = FIELDS.map((field) => {
    const [name, units] = COLUMNS[field];
    const values = new Float64Array(biases.length).map((_, station) => biases[station][field]);
    return [name, { dimensions: ['station'], attributes: { units }, values }];
  });
  return { dimensions, variables: Object.fromEntries([...lists, ...columns]) };
}

/** Nothing if the file lacks it, and an empty list if it is damaged. */
function listIn(file: DatasetFile, field: keyof typeof LISTS): unknown[] | undefined {
  const [name] = LISTS[field];
  if (!Object.hasOwn(file.variables, name)) return undefined;
  const text = new TextDecoder().decode(valuesOf(file, name, Int8Array));
  try {
    const list: unknown = JSON.parse(text);
    return Array.isArray(list) ? list : [];
  } catch {
    return [];
  }
}

/** The first release did not store a bias's sources. Any of those in `sourcesThen` that had its role may be one. */
export function biasesOf(
  file: DatasetFile,
  sourcesThen: readonly Pick<ReportSource, 'name' | 'role'>[] = [],
): StationBias[] {
  const keys = listIn(file, 'key')?.map(String);
  if (!keys) return [];
  const sources =
    listIn(file, 'sources') ??
    keys.map((key) => sourcesThen.filter(({ role }) => role === roleIn(key)).map(({ name }) => name));
  const columns = FIELDS.map((field) => valuesOf(file, COLUMNS[field][0], Float64Array));
  const isWhole =
    [sources, ...columns].every(({ length }) => length === keys.length) &&
    sources.every(Array.isArray) &&
    columns.every((column) => column.every(Number.isFinite));
  if (!isWhole) throw new InputError(`${file.path}: the stations' biases are damaged. Export the restart again.`);
  const [lonDeg, latDeg, timeMs, biasHpa, varianceHpa2, windows] = columns;
  return keys.map((key, n) => ({
    key,
    sources: sources[n].map(String),
    lonDeg: lonDeg[n],
    latDeg: latDeg[n],
    timeMs: timeMs[n],
    biasHpa: biasHpa[n],
    varianceHpa2: varianceHpa2[n],
    windows: windows[n],
  }));
}
