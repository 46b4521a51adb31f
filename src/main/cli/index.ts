// The command line. Results go to standard output; progress and warnings to standard error.
import { CommanderError } from 'commander';
import { codeOf, InputError, messageOf } from '../../engine/errors.ts';
import { createProgram } from './program.ts';

const BAD_INPUT = 2;

// A reader such as `head` that has seen enough is no reason to abandon a run.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  // Left to guess, Commander would take Electron's executable, run as Node, for an application without a script.
  await createProgram().parseAsync(process.argv, { from: 'node' });
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode && BAD_INPUT;
  } else {
    console.error(process.env.WINDLASS_DEBUG ? error : `windlass: ${messageOf(error)}`);
    process.exitCode = error instanceof InputError ? BAD_INPUT : 1;
  }
}
