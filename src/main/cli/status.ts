import type { Command } from 'commander';
import { describeBlock } from '../../engine/experiment/blocks.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { diskUse, type DiskUse } from '../../engine/experiment/retention.ts';
import { describeCount, hasDied, shiftLog } from '../../engine/experiment/run-state.ts';
import { episodesOf, statusOf, type ExperimentStatus } from '../../engine/experiment/status.ts';
import { warn } from './arguments.ts';
import { alertLine, entryLine, episodeLine, oneLine } from './log-lines.ts';
import { summaryLine } from './summary.ts';

/** Of the latest cycles. `--json` has them all. */
const MOST_LINES = 100;
/** Of the log, and of the alerts that have ended. */
const MOST_ENTRIES = 10;

const latestOf = ({ length }: readonly unknown[]): string =>
  length > MOST_ENTRIES ? ` (the latest ${MOST_ENTRIES} of ${length})` : '';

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

const section = (heading: string, lines: readonly string[]): string[] => (lines.length ? ['', heading, ...lines] : []);

function describeFates(cycles: ExperimentStatus['cycles']): string[] {
  const fates = new Map<string, number>();
  for (const [fate, rows] of cycles.flatMap(({ departures }) => Object.entries(departures.fates))) {
    fates.set(fate, (fates.get(fate) ?? 0) + rows);
  }
  return [...fates].sort((a, b) => b[1] - a[1]).map(([fate, rows]) => `${String(rows).padStart(10)}  ${fate}`);
}

function describeAlerts(folder: ExperimentFolder, { cycles }: ExperimentStatus): string[] {
  const episodes = episodesOf(folder, cycles);
  const standing = episodes.filter(({ cycle }) => cycle === cycles.at(-1)?.time);
  const past = episodes.slice(standing.length);
  return [
    ...section(`Earlier alerts${latestOf(past)}:`, past.slice(0, MOST_ENTRIES).reverse().map(episodeLine)),
    ...section('Alerts of the last cycle:', standing.map(episodeLine)),
    ...(cycles.length && !standing.length ? ['', 'The last cycle has no alert.'] : []),
  ];
}

function describeRun({ running, run }: ExperimentStatus): string {
  if (running) return `running as process ${running.pid} on ${running.host}`;
  const when = run.state === 'died' ? 'after' : 'at';
  return `not running${run.at ? `; the last run ${run.state} ${when} ${run.at}` : ''}`;
}

function describe(folder: ExperimentFolder, status: ExperimentStatus, disk: DiskUse): string {
  const { path, model, settings, run, next, blocks, cycles } = status;
  const { entries, faults } = shiftLog(folder);
  faults.forEach(warn);
  return [
    path,
    `${settings.filter.method} with ${settings.members} members of ${model}`,
    `${describeCount(run)} done; the next is ${next}; ${describeRun(status)}`,
    ...(cycles.length ? [...describeDisk(disk), '', ...cycles.slice(-MOST_LINES).map(summaryLine)] : []),
    ...section('Fates of all reports:', describeFates(cycles)),
    ...section('Blocks:', blocks.map(describeBlock).map(oneLine)),
    ...section(`Log${latestOf(entries)}:`, entries.slice(-MOST_ENTRIES).map(entryLine)),
    ...describeAlerts(folder, status),
  ].join('\n');
}

/** An acknowledged alert counts too: the analysis is no better for it. */
function troubles({ run, alerts, cycles }: ExperimentStatus): string[] {
  const red = alerts.filter(({ cycle, severity }) => severity === 'red' && cycle === cycles.at(-1)?.time);
  return [...(hasDied(run) ? [oneLine(`${run.at}: ${run.message}`)] : []), ...red.map((alert) => alertLine(alert))];
}

export function addStatusCommand(program: Command): void {
  program
    .command('status')
    .description("show an experiment's progress, statistics and alerts")
    .argument('<dir>', "the experiment's folder")
    .option('--json', 'print everything but the log, as JSON')
    .option('--check', 'exit with 1 if the last cycle has a red alert, or the last run died or failed')
    .action((dir: string, { json, check }: { json?: boolean; check?: boolean }) => {
      const folder = new ExperimentFolder(dir);
      const status = statusOf(folder);
      const disk = diskUse(folder, folder.settings(warn).retention);
      console.log(json ? JSON.stringify({ ...status, diskBytes: disk }, null, 2) : describe(folder, status, disk));
      for (const trouble of check ? troubles(status) : []) {
        console.error(trouble);
        process.exitCode = 1;
      }
    });
}
