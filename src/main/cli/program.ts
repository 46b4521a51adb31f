// The definitions of all commands. After a change to one, run scripts/make-command-reference.ts.
import { Command } from 'commander';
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
import { addShiftCommands } from './shift.ts';
import { addStatusCommand } from './status.ts';
import { addTensorFlowCommand } from './tensorflow.ts';

export function createProgram(): Command {
  const program = new Command('windlass')
    .description('Cycle an ensemble filter around a global weather model.')
    .version(VERSION)
    .exitOverride();

  for (const add of [
    addInitCommand,
    addRunCommand,
    addStatusCommand,
    addShiftCommands,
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

  return program;
}
