import type { Command } from 'commander';
import { branchExperiment, type BranchRequest } from '../../engine/experiment/branch.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { count, repeated } from './arguments.ts';
import { made } from './made.ts';

export function addBranchCommand(program: Command): void {
  program
    .command('branch')
    .description('make a new experiment that continues from a cycle of an existing one')
    .argument('<dir>', "the parent experiment's folder")
    .requiredOption('--out <dir>', "the branch's folder")
    .option('--cycle <cycle>', 'the time of the cycle to continue from', 'last')
    .option('--cycles <n>', 'how many cycles to run (default: as many as the parent had left, or else 4)', count)
    .option('--set <key=value>', 'a setting to change, as in filter.method=ENSRF (repeatable)', repeated)
    .action(async (dir: string, { out, ...request }: BranchRequest & { out: string }) => {
      const branch = await made((warn) => branchExperiment(new ExperimentFolder(dir), out, request, warn));
      const { cycles, start } = branch.settings();
      console.log(`Cycles: ${cycles}, from ${start}`);
    });
}
