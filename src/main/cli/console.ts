// The commands that open the console: `windlass [DIR]`, `serve` and `demo`.
import { existsSync } from 'node:fs';
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../../engine/errors.ts';
import { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { hasDisplay, NoDesktop, runDesktop } from '../desktop/launch.ts';
import { ensureExample, isExperiment } from '../service/examples.ts';
import type { Opening } from '../service/service.ts';
import { warn } from './arguments.ts';
import type * as browser from './browser.ts';

/** The server is loaded when it is needed, so that other commands start without it. */
const serveConsole: typeof browser.serveConsole = async (...args) =>
  (await import('./browser.ts')).serveConsole(...args);

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a whole number from 0 to 65535.');
}

/** Checked here, so that a bad folder is reported as such and not as a window that failed to open. */
function experimentPath(dir: string | undefined): string | undefined {
  if (dir === undefined && !isExperiment('.')) return undefined;
  const folder = new ExperimentFolder(dir ?? '.');
  folder.settings();
  return folder.path;
}

async function openConsole(opening: Opening): Promise<void> {
  try {
    await runDesktop(opening);
  } catch (error) {
    if (!(error instanceof NoDesktop)) throw error;
    console.error(`Electron cannot start (${error.message}), so the console is served to a browser. Ctrl-C ends it.`);
    if (error.remedy) console.error(error.remedy);
    await serveConsole(opening, { browse: hasDisplay() });
  }
}

export function addConsoleCommands(program: Command): void {
  program
    .command('serve')
    .description('serve the console to a browser, and print its address')
    .argument('[dir]', "the experiment's folder")
    .option('--port <n>', 'the port on 127.0.0.1 (default: any free one)', portNumber)
    .option('--read-only', 'allow no changes to the experiment')
    .action((dir: string | undefined, { port, readOnly }: { port?: number; readOnly?: boolean }) =>
      serveConsole({ path: experimentPath(dir), readOnly }, { port }),
    );

  program
    .command('demo')
    .description('open the console and run the twin example')
    .action(async () => {
      const { path, warnings } = await ensureExample('twin');
      warnings.forEach(warn);
      await openConsole({ path: experimentPath(path), start: true });
    });

  // Whatever follows a mistyped command is let through, so that the error names the command and not its options.
  // Commands added after this would inherit that leniency.
  program
    .usage('[dir] | <command> [options]')
    .argument('[dir]', 'open the desktop console on this experiment (default: the current folder, if it is one)')
    .helpCommand(true)
    .allowExcessArguments()
    .allowUnknownOption()
    .action((dir: string | undefined) => {
      if (dir !== undefined && !dir.startsWith('-') && !existsSync(dir)) {
        const commands = program.commands.map((command) => command.name()).join(', ');
        throw new InputError(`"${dir}" is neither a command nor a folder. The commands are ${commands}.`);
      }
      const extra = program.args.find((word, place) => place > 0 || word.startsWith('-'));
      if (extra !== undefined) throw new InputError(`"${extra}" was not expected. See "windlass --help".`);
      return openConsole({ path: experimentPath(dir) });
    });
}
