// The commands of someone on duty: reading the log, acknowledging alerts and blocking stations.
import type { Command } from 'commander';
import { InputError } from '../../engine/errors.ts';
import { acknowledge } from '../../engine/experiment/acknowledge.ts';
import {
  blockStation,
  describeBlock,
  describeStation,
  isUnknownStation,
  unblockStation,
} from '../../engine/experiment/blocks.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { shiftLog } from '../../engine/experiment/run-state.ts';
import { episodesOf, statusOf } from '../../engine/experiment/status.ts';
import { nextCycleMs } from '../../engine/experiment/timing.ts';
import { formatTime, HOUR_MS } from '../../engine/formats/time.ts';
import { count, warn } from './arguments.ts';
import { entryLine, oneLine } from './log-lines.ts';

function showLog(dir: string, { json }: { json?: boolean }): void {
  const { entries, faults } = shiftLog(new ExperimentFolder(dir));
  faults.forEach(warn);
  if (json) console.log(JSON.stringify(entries, null, 2));
  else if (entries.length) console.log(entries.map(entryLine).join('\n'));
  else console.error('The log is empty.');
}

function acknowledgeAlerts(dir: string, { cycle, kind, note }: { cycle: string; kind?: string; note?: string }): void {
  const folder = new ExperimentFolder(dir);
  const times = folder.selectCycles(cycle);
  const standing = episodesOf(folder, statusOf(folder).cycles).filter(({ fromMs, toMs }) =>
    times.some((timeMs) => timeMs >= fromMs && timeMs <= toMs),
  );
  const chosen = standing.filter((alert) => kind === undefined || alert.kind === kind);
  if (kind !== undefined && !chosen.length) {
    const kinds = [...new Set(standing.map((alert) => `"${alert.kind}"`))].join(', ');
    throw new InputError(
      `--kind ${kind}: there is no such alert for --cycle ${cycle}. The kinds raised: ${kinds || 'none'}.`,
    );
  }
  const fresh = chosen.filter(({ acknowledged }) => !acknowledged || note);
  acknowledge(folder, fresh, note);
  for (const { title } of fresh) console.log(oneLine(`Acknowledged: ${title}`));
  if (!fresh.length) console.error(`There is no alert to acknowledge for --cycle ${cycle}.`);
}

interface BlockOptions {
  readonly source: string;
  readonly reason?: string;
  readonly until?: string;
  readonly hours?: number;
}

function block(dir: string, station: string, { hours, until, ...options }: BlockOptions): void {
  if (hours && until !== undefined) throw new InputError('Give either --until or --hours, not both.');
  const folder = new ExperimentFolder(dir);
  const end = hours ? formatTime(nextCycleMs(folder, folder.settings()) + hours * HOUR_MS) : until;
  console.log(oneLine(describeBlock(blockStation(folder, { ...options, station, until: end }))));
  if (isUnknownStation(folder, station)) warn(oneLine(`The last cycle has no report from ${station}. Check the name.`));
}

function unblock(dir: string, station: string, { source }: BlockOptions): void {
  const name = oneLine(describeStation({ source, station }));
  if (!unblockStation(new ExperimentFolder(dir), { source, station }))
    throw new InputError(`${name} is not blocked. "windlass status" lists the blocks.`);
  console.log(`${name} is no longer blocked.`);
}

export function addShiftCommands(program: Command): void {
  const onFolder = (name: string, description: string): Command =>
    program.command(name).description(description).argument('<dir>', "the experiment's folder");
  const onStation = (name: string, description: string): Command =>
    onFolder(name, description)
      .argument('<station>', "the station's name")
      .requiredOption('--source <name>', 'the source that its reports come from');
  onFolder('log', "show an experiment's runs, warnings, alerts and changes")
    .option('--json', 'print the entries as JSON')
    .action(showLog);
  onFolder('acknowledge', "note in the log that a cycle's alerts have been seen")
    .option('--cycle <cycle>', 'the time of a cycle, or "all"', 'last')
    .option('--kind <kind>', 'only the alerts of this kind, as "status --json" names it')
    .option('--note <text>', 'what was found or done')
    .action(acknowledgeAlerts);
  onStation('block', "stop using a station's reports from the next cycle")
    .option('--reason <text>', 'why it is blocked')
    .option('--until <time>', 'analyses from this time on use it again (default: no end)')
    .option('--hours <n>', 'end the block this many hours after the next analysis', count)
    .action(block);
  onStation('unblock', 'use a blocked station again from the next cycle').action(unblock);
}
