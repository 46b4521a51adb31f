import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startWindlass, windlass } from '../support/cli.ts';
import { sharedFile } from '../support/shared-file.ts';
import { median, MIB, spent, watchRun } from '../support/watch.ts';

/** By then the model's error is being learned, and the process's code has been compiled. */
const [WARM_UP, TIMED] = [7, 5];

/** The default settings on the December case, with two tasks. */
export default async function benchRealCycle() {
  const reports = sharedFile('real-weather', 'era5_2025-12-01', 'pseudo_reports.csv.gz');
  if (!existsSync(reports)) return [{ work: 'December case', figure: `skipped: ${reports} is missing` }];
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  try {
    const folder = join(scratch, 'december');
    const started = performance.now();
    const request = ['--start', '2025-12-01T00:00Z', '--obs', reports];
    await windlass('init', folder, ...request, '--cycles', 1 + WARM_UP + TIMED);
    const { code, stderr } = await startWindlass(['run', folder, '--cycles', 1, '--tasks', 2], {
      WINDLASS_CACHE: join(scratch, 'cache'),
    }).ended;
    if (code !== 0) throw new Error(stderr);
    const firstSeconds = (performance.now() - started) / 1000;
    const cycles = await watchRun(folder, 2);
    const seconds = median(cycles.slice(WARM_UP).map((cycle) => spent(cycle, 'seconds')));
    return [
      { work: 'December case: first analysis, with the cold start', figure: `${firstSeconds.toFixed(1)} s` },
      { work: `December case: a later cycle (median of ${TIMED})`, figure: `${seconds.toFixed(2)} s` },
      { work: 'December case: peak memory', figure: `${(cycles.at(-1).peakBytes / MIB).toFixed(0)} MiB` },
    ];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
