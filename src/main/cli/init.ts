import type { Command } from 'commander';
import { createExperiment, type NewExperiment } from '../../engine/experiment/create.ts';
import { EXAMPLES } from '../../engine/experiment/examples.ts';
import { modelLabel, MODEL_NAMES_HELP } from '../../engine/models/settings.ts';
import { count, repeated } from './arguments.ts';
import { made } from './made.ts';

export function addInitCommand(program: Command): void {
  const examples = Object.entries(EXAMPLES).map(([name, { description }]) => `  ${name.padEnd(20)}${description}`);
  program
    .command('init')
    .description('make an experiment')
    .argument('<dir>', "the experiment's folder")
    .option('--example <name>', 'start from an example')
    .option('--model <model>', MODEL_NAMES_HELP)
    .option('--initial <file>', 'a restart or gridded state to start from (repeatable)', repeated)
    .option('--start <time>', 'the time of the first analysis, as in 1995-03-18T00:00Z')
    .option('--cycles <n>', 'how many cycles to run', count)
    .option('--members <n>', 'the size of the ensemble', count)
    .option('--obs <path>', 'reports to assimilate: a file, folder, glob, dated path or address (repeatable)', repeated)
    .option('--monitor <path>', 'reports to compare with the ensemble but never assimilate (repeatable)', repeated)
    .option('--stations <file>', 'a table of stations (CSV or GEMPAK), for reports with no position')
    .option('--time <time>', 'the time of reports whose files do not give it in full')
    .option('--set <key=value>', 'any setting, as in model.truncation=63 (repeatable)', repeated)
    .addHelpText('after', ['', 'Examples for --example:', ...examples].join('\n'))
    .action(async (dir: string, request: NewExperiment) => {
      const folder = await made((warn) => createExperiment(dir, request, warn));
      const { cycles, start, members, model, filter } = folder.settings();
      console.log(`${filter.method} with ${members} members of ${modelLabel(model)}; cycles: ${cycles}, from ${start}`);
    });
}
