// The long real cases, run through the command line and scored by the script that comes with them.
import { execFileSync } from 'node:child_process';
import { windlass } from './cli.ts';
import { findPython, needs, sharedFile } from './requirements.ts';

const MODULES = 'xarray, netCDF4, scipy, pandas';

export const realWeather = (...parts) => sharedFile('real-weather', ...parts);
export const needsScoring = () => [needs.shared('real-weather'), needs.python(MODULES), needs.native()];

/** The script's table, as an object for each row. */
function score(...args) {
  const text = execFileSync(findPython(MODULES), ['-B', realWeather('score.py'), ...args.map(String)], {
    encoding: 'utf8',
  });
  console.log(text);
  const [columns, ...rows] = text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  return Object.fromEntries(
    rows.map(([name, ...values]) => [
      name,
      Object.fromEntries(columns.map((column, n) => [column, Number(values[n])])),
    ]),
  );
}

/** Sea-level pressure against ERA5, by region, without the first `skip` cycles. */
export async function fieldScores(folder, skip) {
  await windlass('export', folder, '--what', 'analysis', '--cycle', 'all', '--out', `${folder}.nc`);
  return score('fields', `${folder}.nc`, realWeather('era5_2025-12-01', 'truth.nc'), '--skip', skip);
}

/** The departures of the monitored reports, by quantity. */
export async function reportScores(folder, skip) {
  await windlass('export', folder, '--what', 'feedback', '--cycle', 'all', '--out', `${folder}.csv`);
  return score('reports', `${folder}.csv`, '--skip', skip);
}

/** The variables of a file of observed means, unpacked and flattened. A missing value is NaN. */
export function climatology(file) {
  const script = `import json, sys, xarray
data = xarray.open_dataset(sys.argv[1])
print(json.dumps({name: [str(x) for x in data[name].values.ravel()] for name in data.variables}))`;
  const text = execFileSync(findPython(MODULES), ['-c', script, realWeather('climatology', file)], {
    encoding: 'utf8',
    maxBuffer: 2 ** 26,
  });
  return Object.fromEntries(
    Object.entries(JSON.parse(text)).map(([name, values]) => [name, Float64Array.from(values, Number)]),
  );
}
