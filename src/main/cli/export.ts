import { InvalidArgumentError, Option, type Command } from 'commander';
import { exportCycles, EXPORTS } from '../../engine/experiment/export.ts';
import { ExperimentFolder, type CycleFile } from '../../engine/experiment/folder.ts';
import { ERA5_LEVELS_HPA } from '../../engine/sphere/pressure-levels.ts';

interface ExportOptions {
  what: CycleFile;
  cycle: string;
  levels: 'sigma' | readonly number[];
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
    .description('write restarts or analyses as NetCDF, or feedback as CSV')
    .argument('<dir>', "the experiment's folder")
    .addOption(new Option('--what <what>', 'what to export').choices(EXPORTS).makeOptionMandatory())
    .option('--cycle <cycle>', 'a time, "last" or "all"', 'last')
    .option(
      '--levels <levels>',
      'for an analysis: "sigma", "pressure" (ERA5\'s 37) or a list in hPa',
      levelChoice,
      'sigma',
    )
    .requiredOption('--out <path>', 'the file to write, or a folder for one file a cycle')
    .action((dir: string, { what, cycle, levels, out }: ExportOptions) => {
      const levelsHpa = levels === 'sigma' ? undefined : levels;
      console.log(exportCycles(new ExperimentFolder(dir), what, cycle, out, levelsHpa).join('\n'));
    });
}
