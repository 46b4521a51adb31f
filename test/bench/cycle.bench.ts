import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startWindlass, windlass } from '../support/cli.ts';
import { median, spent, watchRun } from '../support/watch.ts';

/** A process's first two cycles are left out, since its code is still being compiled. */
const [WARM_UP, TIMED] = [2, 5];
const STAGES = {
  reports: 'reading',
  forecast: 'forecast',
  checks: 'quality control and background statistics',
  analysis: 'analysis',
  update: 'adding the increments',
  writing: 'diagnostics and writing',
};

/** The command that keeps a process to so many of the cores that this one may use, where there is one. */
function pinnedTo(count) {
  const list = /list: (.+)/.exec(
    spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' }).stdout ?? '',
  )?.[1];
  const cores = list?.split(',').flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last - first + 1 }, (_, n) => first + n);
  });
  return cores ? ['taskset', '-c', cores.slice(0, count).join(',')] : [];
}

/** The twin example: its start from an empty cache, and the same later cycles on one core and on two. */
export default async function benchCycle() {
  const scratch = mkdtempSync(join(tmpdir(), 'windlass-bench-'));
  try {
    const folder = join(scratch, 'twin');
    const started = performance.now();
    await windlass('init', folder, '--example', 'twin', '--cycles', 1 + WARM_UP + TIMED);
    const { code, stderr } = await startWindlass(['run', folder, '--cycles', 1], {
      WINDLASS_CACHE: join(scratch, 'cache'),
    }).ended;
    if (code !== 0) throw new Error(stderr);
    const firstSeconds = (performance.now() - started) / 1000;

    const on = async (cores) => {
      cpSync(folder, `${folder}-${cores}`, { recursive: true });
      const cycles = (await watchRun(`${folder}-${cores}`, cores, pinnedTo(cores))).slice(WARM_UP);
      return (what, names) => median(cycles.map((cycle) => spent(cycle, what, names)));
    };
    const [one, two] = [await on(1), await on(2)];
    const share = (...names) => `${((100 * two('seconds', names)) / two('seconds')).toFixed(1)}%`;
    const pinned = pinnedTo(1).length ? '' : ', not pinned';
    return [
      { work: 'twin example: first analysis, with the cold start', figure: `${firstSeconds.toFixed(1)} s` },
      {
        work: `twin example: a later cycle on one core${pinned} (median of ${TIMED})`,
        figure: `${one('seconds').toFixed(2)} s`,
      },
      {
        work: 'twin example: the same on two cores',
        figure: `${two('seconds').toFixed(2)} s, ${(one('seconds') / two('seconds')).toFixed(2)} times as fast`,
      },
      ...Object.entries(STAGES).map(([name, label]) => ({ work: `  ${label}`, figure: share(name) })),
      {
        work: '  reading, quality control, diagnostics and writing together',
        figure: share('reports', 'checks', 'writing'),
      },
      {
        work: '  processor time: all threads, and the main one',
        figure: `${two('all').toFixed(2)} s, ${two('main').toFixed(2)} s`,
      },
    ];
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
