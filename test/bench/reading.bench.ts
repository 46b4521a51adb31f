import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { writeAtomically } from '../../src/engine/formats/files.ts';
import { withScratchFile } from '../../src/engine/formats/scratch-file.ts';
import { formatTime, HOUR_MS } from '../../src/engine/formats/time.ts';
import { readReports } from '../../src/engine/observations/readers/index.ts';
import { joinTables } from '../../src/engine/observations/report-table.ts';

const STATIONS = 5000;
const START_MS = Date.UTC(2001, 0, 1);
const KINDS = ['station_pressure', 'altimeter_setting', 'sea_level_pressure'];

/** Hourly reports from a network whose stations each keep to a minute of their own. */
function* tableText(rows) {
  yield 'time,station,lat,lon,elevation_m,variable,value,units\n';
  const places = Array.from({ length: STATIONS }, (_, n) => {
    const [lat, lon] = [((n * 0.618) % 1) * 160 - 80, (n / STATIONS) * 360 - 180];
    return `S${n},${lat.toFixed(4)},${lon.toFixed(4)},${(n * 37) % 900},${KINDS[n % 3]}`;
  });
  for (let hour = 0; hour < rows / STATIONS; hour++) {
    const times = Array.from({ length: 60 }, (_, minute) => formatTime(START_MS + hour * HOUR_MS + minute * 60_000));
    const pressure = (n) => (9700 + ((n * 31 + hour * 7) % 600)) / 10;
    yield places.map((place, n) => `${times[n % 60]},${place},${pressure(n)},hPa\n`).join('');
  }
}

/** Runs in a process of its own, so that the peak of memory is that of reading alone. */
async function measure(path) {
  const [started, usage] = [performance.now(), process.cpuUsage()];
  const { table } = await readReports(path, {}, console.error);
  const [seconds, { user, system }] = [(performance.now() - started) / 1000, process.cpuUsage(usage)];
  const megabytes = process.resourceUsage().maxRSS / 1024;
  const before = performance.now();
  joinTables([table], START_MS + 6 * HOUR_MS, START_MS + 12 * HOUR_MS);
  const windowMs = performance.now() - before;
  return { rows: table.length, seconds, processorSeconds: (user + system) / 1e6, megabytes, windowMs };
}

export default async function benchReading() {
  const figures = [];
  for (const rows of [1e6, 1e7]) {
    const result = await withScratchFile((path) => {
      writeAtomically(path, tableText(rows));
      return JSON.parse(execFileSync(process.execPath, ['--import', 'tsx', fileURLToPath(import.meta.url), path]));
    });
    if (result.rows !== rows) throw new Error(`${result.rows} rows were read of ${rows}.`);
    const { seconds, processorSeconds, megabytes, windowMs } = result;
    figures.push(
      {
        work: `read ${rows / 1e6} million CSV rows`,
        figure: `${seconds.toFixed(2)} s (${processorSeconds.toFixed(2)} s of processor), ${megabytes.toFixed(0)} MB at peak`,
      },
      { work: '  and take a 6-hour window of 30,000 rows from them', figure: `${windowMs.toFixed(0)} ms` },
    );
  }
  return figures;
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(JSON.stringify(await measure(process.argv[2])));
