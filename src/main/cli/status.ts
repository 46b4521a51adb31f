import type { Command } from 'commander';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { statusOf, type ExperimentStatus } from '../../engine/experiment/status.ts';
import { summaryLine } from './summary.ts';

function describe({ path, model, settings, running, cyclesDone, next, cycles }: ExperimentStatus): string {
  const fates = new Map<string, number>();
  for (const [fate, rows] of cycles.flatMap(({ departures }) => Object.entries(departures.fates))) {
    fates.set(fate, (fates.get(fate) ?? 0) + rows);
  }
  const state = running ? `running as process ${running.pid} on ${running.host}` : 'not running';
  return [
    path,
    `${settings.filter.method} with ${settings.members} members of ${model}`,
    `${cyclesDone} of ${settings.cycles} cycles done; the next is ${next}; ${state}`,
    ...(cycles.length ? ['', ...cycles.map(summaryLine)] : []),
    ...(fates.size ? ['', 'Fates of all reports:'] : []),
    ...[...fates].sort((a, b) => b[1] - a[1]).map(([fate, rows]) => `${String(rows).padStart(10)}  ${fate}`),
  ].join('\n');
}

export function addStatusCommand(program: Command): void {
  program
    .command('status')
    .description("show an experiment's progress and statistics")
    .argument('<dir>', 'its folder')
    .option('--json', 'print everything, as JSON')
    .action((dir: string, { json }: { json?: boolean }) => {
      const status = statusOf(new ExperimentFolder(dir));
      console.log(json ? JSON.stringify(status, null, 2) : describe(status));
    });
}
