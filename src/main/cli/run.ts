import type { Command } from 'commander';
import type { RunEvent } from '../../engine/cycle/events.ts';
import { runExperiment, type RunOptions } from '../../engine/cycle/run.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { count, deviceOption, warn } from './arguments.ts';
import { ProgressDisplay } from './progress.ts';
import { summaryLine } from './summary.ts';

async function run(dir: string, options: RunOptions): Promise<void> {
  const folder = new ExperimentFolder(dir);
  const display = new ProgressDisplay();
  let heading = '';
  const onEvent = (event: RunEvent): void => {
    if (event.type === 'progress') return display.show(heading, event.stage, event.fraction);
    display.clear();
    if (event.type === 'warning') return warn(event.message);
    if (event.type !== 'cycle' && event.type !== 'started') return;
    heading = `cycle ${event.cyclesDone + 1} of ${event.cycles}:`;
    if (event.type === 'cycle') return console.log(summaryLine(event.record));
    console.error(
      `Running cycles ${event.cyclesDone + 1} to ${event.cycles} on ${event.device}, tasks: ${event.tasks}`,
    );
  };

  const stop = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => stop.abort(new Error('Stopped. The finished cycles are kept: run it again to go on.')));
  }
  try {
    await runExperiment(folder, { ...options, signal: stop.signal, onEvent });
  } finally {
    display.clear();
  }
  if (!heading) console.error(`Nothing to do: cycles done: ${folder.cycleTimes().length}. Ask for more with --cycles.`);
}

export function addRunCommand(program: Command): void {
  program
    .command('run')
    .description('run or resume an experiment')
    .argument('<dir>', 'its folder')
    .option('--cycles <n>', 'stop once the experiment has this many cycles in all', count)
    .option('--tasks <n>', 'worker threads (default: one for each core)', count)
    .addOption(deviceOption())
    .action(run);
}
