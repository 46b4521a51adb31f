import type { Command } from 'commander';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { diskUse, type DiskUse } from '../../engine/experiment/retention.ts';
import { statusOf, type ExperimentStatus } from '../../engine/experiment/status.ts';
import { warn } from './arguments.ts';
import { summaryLine } from './summary.ts';

/** Of the latest cycles. `--json` has them all. */
const MOST_LINES = 100;

function size(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

function describeDisk({ total, downloads, cycle, bound, growthPerCycle }: DiskUse): string[] {
  const parts = Object.entries(cycle).map(([kind, bytes]) => `${kind} ${size(bytes)}`);
  return [
    `Disk: ${size(total)}${downloads ? `, of which downloads ${size(downloads)}` : ''}; a cycle writes ${parts.join(', ')}`,
    bound
      ? `Retention holds cycles' files to about ${size(bound)}, plus ${size(growthPerCycle)} a cycle`
      : `No cycle's files are thinned (see "retention"), so each adds ${size(growthPerCycle)}`,
  ];
}

function describe(
  { path, model, settings, running, cyclesDone, next, cycles }: ExperimentStatus,
  disk: DiskUse,
): string {
  const fates = new Map<string, number>();
  for (const [fate, rows] of cycles.flatMap(({ departures }) => Object.entries(departures.fates))) {
    fates.set(fate, (fates.get(fate) ?? 0) + rows);
  }
  const state = running ? `running as process ${running.pid} on ${running.host}` : 'not running';
  return [
    path,
    `${settings.filter.method} with ${settings.members} members of ${model}`,
    `${cyclesDone}${cyclesDone > settings.cycles ? '' : ` of ${settings.cycles}`} cycles done; the next is ${next}; ${state}`,
    ...(cycles.length ? [...describeDisk(disk), '', ...cycles.slice(-MOST_LINES).map(summaryLine)] : []),
    ...(fates.size ? ['', 'Fates of all reports:'] : []),
    ...[...fates].sort((a, b) => b[1] - a[1]).map(([fate, rows]) => `${String(rows).padStart(10)}  ${fate}`),
  ].join('\n');
}

export function addStatusCommand(program: Command): void {
  program
    .command('status')
    .description("show an experiment's progress and statistics")
    .argument('<dir>', "the experiment's folder")
    .option('--json', 'print everything, as JSON')
    .action((dir: string, { json }: { json?: boolean }) => {
      const folder = new ExperimentFolder(dir);
      const status = statusOf(folder);
      const disk = diskUse(folder, folder.settings(warn).retention);
      console.log(json ? JSON.stringify({ ...status, diskBytes: disk }, null, 2) : describe(status, disk));
    });
}
