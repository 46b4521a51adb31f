// Derives the reports of the example north-america-1995 from the NCAR Command Language's sample data.
// Usage: npx tsx scripts/make-example-reports.ts [FOLDER]     (the default is where Debian's libncarg-data puts them)
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { RandomStream } from '../src/engine/compute/random.ts';
import { writeAtomically } from '../src/engine/formats/files.ts';
import { valuesOf } from '../src/engine/formats/netcdf/dataset.ts';
import { readNetcdf } from '../src/engine/formats/netcdf/read.ts';
import { parseWrittenTime } from '../src/engine/formats/csv-times.ts';
import { reportCsv } from '../src/engine/observations/writers/report-csv.ts';
import { tableOf, type Report } from '../src/engine/observations/report-table.ts';
import { ALTIMETER_SETTING, SEA_LEVEL_PRESSURE, VARIABLES } from '../src/engine/observations/variables.ts';
import { packageFile } from '../src/engine/paths.ts';

const FILL = -9999;
const SEED = 1995;
const MONITORED_SHARE = 0.1;

function* readHour(path: string): Generator<Report> {
  const file = readNetcdf(path);
  const count = file.dimensions.report;
  // Two decimals are all that was reported; the further digits come from float32.
  const numbers = (name: string): number[] =>
    Array.from(valuesOf(file, name, Float32Array, count), (x) => (x === FILL ? NaN : Number(x.toFixed(2))));
  const texts = (name: string): string[] => {
    const characters = Buffer.from(valuesOf(file, name, Uint8Array));
    const width = characters.length / count;
    return Array.from({ length: count }, (_, row) =>
      characters
        .toString('latin1', row * width, (row + 1) * width)
        .split('\0')[0]
        .trim(),
    );
  };
  const [ids, times] = ['id', 'time'].map(texts);
  const [lat, lon, elevation] = ['lat', 'lon', 'elev'].map(numbers);
  const pressures = [
    { variable: VARIABLES[ALTIMETER_SETTING], values: numbers('ALTIM') },
    { variable: VARIABLES[SEA_LEVEL_PRESSURE], values: numbers('PSL') },
  ];
  for (let row = 0; row < count; row++) {
    for (const { variable, values } of pressures) {
      if (Number.isNaN(values[row])) continue;
      const timeMs = parseWrittenTime(times[row], 'dmy');
      if (Number.isNaN(timeMs)) throw new Error(`${path}: report ${row} has the time "${times[row]}"`);
      const place = { latDeg: lat[row], lonDeg: lon[row], elevationM: elevation[row] };
      yield { timeMs, station: ids[row], ...place, variable, value: values[row] };
    }
  }
}

/** A site is a position, so that no monitored barometer is assimilated under another name. */
const siteOf = ({ latDeg, lonDeg }: Report): string => `${latDeg} ${lonDeg}`;

function drawMonitoredSites(reports: Report[]): Set<string> {
  const random = new RandomStream({ seed: SEED, purpose: 'monitored sites' });
  const sites = new Set(reports.filter(({ latDeg, lonDeg }) => !Number.isNaN(latDeg + lonDeg)).map(siteOf));
  const lots = [...sites].map((site) => ({ site, lot: random.uniform() })).sort((a, b) => a.lot - b.lot);
  return new Set(lots.slice(0, Math.round(MONITORED_SHARE * sites.size)).map(({ site }) => site));
}

function write(name: string, reports: Report[]): void {
  const text = [...reportCsv(tableOf(reports))].join('');
  writeAtomically(packageFile('resources', 'north-america-1995', name), gzipSync(text, { level: 9 }));
  console.log(`${name}: ${reports.length} rows`);
}

const folder = process.argv[2] ?? '/usr/share/ncarg/data/cdf';
const hours = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, '0'));
const reports = hours.flatMap((hour) => [...readHour(join(folder, `950318${hour}_sao.cdf`))]);
const monitored = drawMonitoredSites(reports);
write(
  'reports.csv.gz',
  reports.filter((report) => !monitored.has(siteOf(report))),
);
write(
  'monitored.csv.gz',
  reports.filter((report) => monitored.has(siteOf(report))),
);
