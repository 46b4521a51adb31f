// The command line. Results go to standard output; progress and warnings to standard error.
import { Command, CommanderError } from 'commander';
import { codeOf, InputError, messageOf } from '../../engine/errors.ts';
import { VERSION } from '../../engine/version.ts';
import { addAnalyseCommand } from './analyse.ts';
import { addBranchCommand } from './branch.ts';
import { addConsoleCommands } from './console.ts';
import { addDoctorCommand } from './doctor.ts';
import { addExportCommand } from './export.ts';
import { addForecastCommand } from './forecast.ts';
import { addInitCommand } from './init.ts';
import { addMethodsCommand } from './methods.ts';
import { addModelsCommand } from './models.ts';
import { addObsCommand } from './obs.ts';
import { addReportCommand } from './report.ts';
import { addRunCommand } from './run.ts';
import { addStatusCommand } from './status.ts';
import { addTensorFlowCommand } from './tensorflow.ts';

const BAD_INPUT = 2;

const program = new Command('windlass')
  .description('Cycle an ensemble filter around a global weather model.')
  .version(VERSION)
  .exitOverride();

for (const add of [
  addInitCommand,
  addRunCommand,
  addStatusCommand,
  addBranchCommand,
  addExportCommand,
  addReportCommand,
  addObsCommand,
  addForecastCommand,
  addModelsCommand,
  addAnalyseCommand,
  addMethodsCommand,
  addDoctorCommand,
  addTensorFlowCommand,
  addConsoleCommands,
]) {
  add(program);
}

// A reader such as `head` that has seen enough is no reason to abandon a run.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  // Left to guess, Commander would take Electron's executable, run as Node, for an application without a script.
  await program.parseAsync(process.argv, { from: 'node' });
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode && BAD_INPUT;
  } else {
    console.error(process.env.WINDLASS_DEBUG ? error : `windlass: ${messageOf(error)}`);
    process.exitCode = error instanceof InputError ? BAD_INPUT : 1;
  }
}
