import type { Command } from 'commander';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { describeChange } from '../../engine/experiment/provenance.ts';
import { hasDied, runStateOf } from '../../engine/experiment/run-state.ts';
import type { RunEvent } from '../../engine/run/events.ts';
import { replayExperiment } from '../../engine/run/replay.ts';
import { runExperiment, type RunOptions } from '../../engine/run/run.ts';
import { count, deviceOption, warn } from './arguments.ts';
import { alertLine } from './log-lines.ts';
import { ProgressDisplay } from './progress.ts';
import { summaryLine } from './summary.ts';

function tell(event: Exclude<RunEvent, { type: 'progress' }>, isEndless: boolean): void {
  switch (event.type) {
    case 'cycle':
      console.log(summaryLine(event.record));
      return event.alerts?.forEach((alert) => console.error(alertLine(alert)));
    case 'warning':
      return warn(event.message);
    case 'waiting':
      return console.error(`Waiting until ${event.until} for the reports of ${event.time}`);
    case 'settings':
      return event.changes.forEach((change) => console.error(`Changed setting ${describeChange(change)}`));
    case 'source':
      return void (event.problem ?? console.error(`The source "${event.name}" answers again`));
    case 'started': {
      const cycles = `${event.cyclesDone + 1} ${isEndless ? 'onwards' : `to ${event.cycles}`}`;
      return console.error(`Running cycles ${cycles} on ${event.device}, tasks: ${event.tasks}`);
    }
  }
}

/** Shows a run on the terminal, and lets Ctrl-C stop it. Says whether it had anything to do. */
async function watched(options: RunOptions, work: (options: RunOptions) => Promise<void>): Promise<boolean> {
  const display = new ProgressDisplay();
  const isEndless = Boolean(options.follow) && options.cycles === undefined;
  let heading = '';
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'progress') return display.show(heading, event.stage, event.fraction);
    display.clear();
    if ('cyclesDone' in event) heading = `cycle ${event.cyclesDone + 1}${isEndless ? '' : ` of ${event.cycles}`}:`;
    tell(event, isEndless);
  };
  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => stop.abort(new Error('Stopped. The finished cycles are kept: run it again to go on.')));
  }
  try {
    await work({ ...options, signal: stop.signal, onEvent });
  } finally {
    display.clear();
  }
  return heading !== '';
}

async function run(dir: string, options: RunOptions): Promise<void> {
  const folder = new ExperimentFolder(dir);
  if (await watched(options, (all) => runExperiment(folder, all))) return;
  const last = runStateOf(folder);
  console.error(`Nothing to do: cycles done: ${last.cyclesDone}. Ask for more with --cycles.`);
  if (hasDied(last)) warn(`${last.at}: ${last.message}`);
}

async function replay(dir: string, { out, ...options }: RunOptions & { out: string }): Promise<void> {
  await watched(options, async (all) => {
    const { cycles, difference } = await replayExperiment(new ExperimentFolder(dir), out, all);
    if (difference) throw new Error(difference);
    console.log(`The same as the original; cycles: ${cycles}`);
  });
}

export function addRunCommand(program: Command): void {
  const running = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument('<dir>', "the experiment's folder")
      .option('--cycles <n>', 'stop once the experiment has this many cycles in all', count)
      .option('--tasks <n>', 'worker threads (default: one for each core)', count)
      .addOption(deviceOption());
  running('run', 'run or resume an experiment')
    .option('--follow', "cycle in real time: wait for each window's cut-off, and go on if a source is down")
    .option('--offline', 'use only the reports that are already downloaded')
    .option('--back-to <time>', 'first set aside the cycles after this time; "start" sets aside all')
    .action(run);
  running('replay', "repeat an experiment's cycles offline, and check that the results are the same")
    .requiredOption('--out <dir>', 'a new folder for the repeated cycles')
    .action(replay);
}
