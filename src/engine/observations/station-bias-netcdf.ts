// The stations' biases as a restart holds them.
import { InputError } from '../errors.ts';
import { valuesOf, type Dataset, type DatasetFile } from '../formats/netcdf/dataset.ts';
import type { StationBias } from './station-bias.ts';

const KEYS = 'station_keys';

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
  const text = Buffer.from(JSON.stringify(biases.map(({ key }) => key)));
  const columns = FIELDS.map((field) => {
    const [name, units] = COLUMNS[field];
    const values = new Float64Array(biases.length).map((_, station) => biases[station][field]);
    return [name, { dimensions: ['station'], attributes: { units }, values }];
  });
  const comment = 'A JSON list in UTF-8: the role, kind of pressure, height and name of each station.';
  return {
    dimensions: { station: biases.length, station_keys_byte: text.length },
    variables: {
      [KEYS]: { dimensions: ['station_keys_byte'], attributes: { comment }, values: new Int8Array(text) },
      ...Object.fromEntries(columns),
    },
  };
}

function keysOf(bytes: Int8Array): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(bytes));
  } catch {
    return undefined;
  }
}

export function biasesOf(file: DatasetFile): StationBias[] {
  if (!Object.hasOwn(file.variables, KEYS)) return [];
  const keys = keysOf(valuesOf(file, KEYS, Int8Array));
  const columns = FIELDS.map((field) => valuesOf(file, COLUMNS[field][0], Float64Array));
  const isWhole =
    Array.isArray(keys) && columns.every((column) => column.length === keys.length && column.every(Number.isFinite));
  if (!isWhole) throw new InputError(`${file.path}: the stations' biases are damaged. Export the restart again.`);
  const [lonDeg, latDeg, timeMs, biasHpa, varianceHpa2, windows] = columns;
  return keys.map((key, n) => ({
    key: String(key),
    lonDeg: lonDeg[n],
    latDeg: latDeg[n],
    timeMs: timeMs[n],
    biasHpa: biasHpa[n],
    varianceHpa2: varianceHpa2[n],
    windows: windows[n],
  }));
}
