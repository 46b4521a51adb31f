import type { Command } from 'commander';
import { branchExperiment, type BranchRequest } from '../../engine/experiment/branch.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { count, repeated, warn } from './arguments.ts';

export function addBranchCommand(program: Command): void {
  program
    .command('branch')
    .description("make an experiment that goes on from one of another's cycles")
    .argument('<dir>', "the parent's folder, which is left as it is")
    .requiredOption('--out <dir>', "the branch's folder")
    .option('--cycle <cycle>', 'a time, or "last"', 'last')
    .option('--cycles <n>', "how many cycles to run (default: up to the end of the parent's plan)", count)
    .option('--set <key=value>', 'a setting to change, as in filter.method=ENSRF (repeatable)', repeated)
    .action(async (dir: string, { out, ...request }: BranchRequest & { out: string }) => {
      const branch = await branchExperiment(new ExperimentFolder(dir), out, request, warn);
      const { cycles, start } = branch.settings();
      console.log(`Made ${branch.settingsFile}`);
      console.log(`Cycles: ${cycles}, from ${start}`);
    });
}
