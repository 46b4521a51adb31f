import { Option, type Command } from 'commander';
import { exportCycles, EXPORTS } from '../../engine/experiment/export.ts';
import { ExperimentFolder, type CycleFile } from '../../engine/experiment/folder.ts';

export function addExportCommand(program: Command): void {
  program
    .command('export')
    .description('write restarts or analyses as NetCDF, or feedback as CSV')
    .argument('<dir>', "the experiment's folder")
    .addOption(new Option('--what <what>', 'what to export').choices(EXPORTS).makeOptionMandatory())
    .option('--cycle <cycle>', 'a time, "last" or "all"', 'last')
    .requiredOption('--out <path>', 'the file to write, or a folder for one file a cycle')
    .action((dir: string, { what, cycle, out }: { what: CycleFile; cycle: string; out: string }) => {
      console.log(exportCycles(new ExperimentFolder(dir), what, cycle, out).join('\n'));
    });
}
