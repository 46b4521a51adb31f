// Small ensembles as another model might write them, and reports for them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { analyseFiles } from '../../src/engine/offline/analyse-files.ts';
import { writeSynced } from '../../src/engine/formats/files.ts';
import { encodeNetcdf } from '../../src/engine/formats/netcdf/write.ts';

export const TIME = '2000-01-01T06:00:00Z';

export const range = (first, step, length) => Array.from({ length }, (_, n) => first + n * step);

const AXES = {
  time: { nodes: [6], attributes: { units: 'hours since 2000-01-01' } },
  lev: { nodes: [500, 850, 1000], attributes: { units: 'hPa' } },
  depth: { nodes: [5, 105], attributes: { units: 'm', positive: 'down' } },
  lat: { nodes: range(-75, 30, 6), attributes: { units: 'degrees_north' } },
  lon: { nodes: range(0, 30, 12), attributes: { units: 'degrees_east' } },
};

/** Each member's departure from the mean. Their variance is 1. */
export const ANOMALIES = [-1, 0, 1];

/** A field is `{ value({ lon, lat, lev, …, anomaly }), dimensions, type, ...attributes }`. */
export function writeMember(path, anomaly, fields, axes = {}) {
  const dataset = { dimensions: {}, attributes: { title: 'Another model' }, variables: {}, unlimited: undefined };
  for (const [name, field] of Object.entries(fields)) {
    const { value, dimensions = ['time', 'lat', 'lon'], type = Float32Array, ...attributes } = field;
    let points = [{ anomaly }];
    for (const key of dimensions) {
      const { nodes, attributes } = { ...AXES[key], ...(Array.isArray(axes[key]) ? { nodes: axes[key] } : axes[key]) };
      dataset.dimensions[key] = nodes.length;
      dataset.variables[key] = { dimensions: [key], attributes, values: Float64Array.from(nodes) };
      points = points.flatMap((point) => nodes.map((node) => ({ ...point, [key]: node })));
    }
    if (dimensions[0] === 'time') dataset.unlimited = 'time';
    dataset.variables[name] = { dimensions, attributes, values: type.from(points, value) };
  }
  mkdirSync(dirname(path), { recursive: true });
  writeSynced(path, encodeNetcdf(dataset));
  return path;
}

export const writeMembers = (folder, fields, axes) =>
  ANOMALIES.map((anomaly, n) => writeMember(join(folder, `m${n}.nc`), anomaly, fields, axes));

/** Each row is `lat,lon,elevation_m,variable,value,units` and perhaps an error and a level. */
export function writeReports(path, rows) {
  const header = 'time,station,lat,lon,elevation_m,variable,value,units,reported_error,pressure_hpa';
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, [header, ...rows.map((row, n) => `${TIME},S${n},${row}`), ''].join('\n'));
  return path;
}

export const readFeedback = (out) => parse(readFileSync(join(out, 'feedback.csv')), { columns: true, cast: true });

/** Analyses members with the LETKF, into a folder beside the first. */
export async function analysed(members, rows, request = {}) {
  const folder = dirname(members[0]);
  const { out = join(folder, 'out') } = request;
  const messages = [];
  const say = (message) => messages.push(message);
  const obs = [writeReports(join(folder, 'reports.csv'), rows)];
  const defaults = { members, obs, out, method: 'LETKF', options: {}, windowHours: 6, seed: 0 };
  const written = await analyseFiles({ ...defaults, ...request }, { note: say, warn: say });
  return { copies: written.slice(0, -1), feedback: readFeedback(out), said: messages.join('\n') };
}

const LEVELS = ['time', 'lev', 'lat', 'lon'];

/** The standard atmosphere over a plateau at 500 m, with a spread of 1 hPa. */
export const ATMOSPHERE = {
  ps: { value: ({ anomaly }) => 95_461 + 100 * anomaly, units: 'Pa' },
  orog: { value: () => 500, dimensions: ['lat', 'lon'], units: 'm' },
  t: { value: ({ lev }) => 288.15 * (lev / 1013.25) ** 0.190261, dimensions: LEVELS, units: 'K' },
  u: { value: ({ anomaly }) => 3 * anomaly, dimensions: LEVELS, units: 'm s-1' },
  tracer: { value: ({ anomaly }) => anomaly },
};

/** Land from 90° to 150° east. */
export const OCEAN = {
  sst: {
    value: ({ lon, lat, anomaly }) => (lon >= 90 && lon <= 150 ? -999 : 15 + lat / 10 + anomaly),
    units: 'degC',
    _FillValue: Float32Array.of(-999),
  },
};
