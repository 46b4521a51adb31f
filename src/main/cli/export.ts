import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError } from '../../engine/errors.ts';
import {
  exportCycles,
  exportFeedback,
  EXPORTS,
  FEEDBACK_FORMATS,
  type FeedbackFormat,
} from '../../engine/experiment/export.ts';
import { ExperimentFolder, type CycleFile } from '../../engine/experiment/folder.ts';
import { ERA5_LEVELS_HPA } from '../../engine/sphere/pressure-levels.ts';
import { warn } from './arguments.ts';

interface ExportOptions {
  what: CycleFile;
  cycle: string;
  levels: 'sigma' | readonly number[];
  format?: FeedbackFormat;
  out: string;
}

function levelChoice(text: string): ExportOptions['levels'] {
  if (text === 'sigma') return text;
  if (text === 'pressure') return ERA5_LEVELS_HPA;
  const levelsHpa = text.split(',').map(Number);
  if (levelsHpa.every((hpa) => hpa > 0 && hpa <= 1100)) return [...new Set(levelsHpa)].sort((a, b) => a - b);
  throw new InvalidArgumentError('It must be "sigma", "pressure", or pressures up to 1100 hPa, as in 850,500,250.');
}

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write restarts or analyses as NetCDF, or feedback as CSV, IODA or DART obs_seq')
    .argument('<dir>', "the experiment's folder")
    .addOption(new Option('--what <what>', 'what to export').choices(EXPORTS).makeOptionMandatory())
    .option('--cycle <cycle>', 'a time, a range FROM..TO, "last" or "all"', 'last')
    .option(
      '--levels <levels>',
      'for an analysis: "sigma", "pressure" (ERA5\'s 37) or a list in hPa',
      levelChoice,
      'sigma',
    )
    .addOption(
      new Option('--format <format>', 'the format of feedback, overriding the name in --out').choices(FEEDBACK_FORMATS),
    )
    .requiredOption('--out <path>', 'the file to write, or a folder for one file a cycle')
    .action(async (dir: string, { what, cycle, levels, format, out }: ExportOptions) => {
      const levelsHpa = levels === 'sigma' ? undefined : levels;
      if (format && what !== 'feedback') throw new InputError(`The ${what} is always NetCDF. Leave out --format.`);
      const folder = new ExperimentFolder(dir);
      const paths =
        what === 'feedback' && !levelsHpa
          ? await exportFeedback(folder, cycle, out, format, warn)
          : exportCycles(folder, what, cycle, out, levelsHpa);
      console.log(paths.join('\n'));
    });
}
