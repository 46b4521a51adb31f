import { Option, type Command } from 'commander';
import { MODEL_NAMES_HELP } from '../../engine/models/settings.ts';
import type { ForecastRequest } from '../../engine/run/free-forecast.ts';
import { count, deviceOption, repeated, warn, wholeNumber } from './arguments.ts';
import { ProgressDisplay } from './progress.ts';

async function forecast(request: ForecastRequest): Promise<void> {
  // Loaded here, so that the other commands start without TensorFlow.js.
  const { runForecast } = await import('../../engine/run/free-forecast.ts');
  const display = new ProgressDisplay();
  try {
    await runForecast(request, {
      warn,
      progress: (fraction) => display.show(`${request.hours} h`, 'forecast', fraction),
    });
  } finally {
    display.clear();
  }
  console.log(request.out);
}

export function addForecastCommand(program: Command): void {
  program
    .command('forecast')
    .description('run one forecast and write it on pressure levels')
    .requiredOption('--model <model>', MODEL_NAMES_HELP)
    .requiredOption('--initial <file>', 'a restart or gridded state to start from (repeatable)', repeated)
    .requiredOption('--hours <h>', 'the length of the forecast', wholeNumber)
    .option('--every <h>', 'hours between outputs (default: 6, or only the end if 6 does not divide the length)', count)
    .option('--time <time>', "which of the gridded files' times to start from")
    .option('--member <n>', "which of a restart's members to start from, counting from 0", wholeNumber)
    .option('--forcing <file>', "SST and sea ice to use instead of the initial state's (repeatable)", repeated)
    .addOption(new Option('--seed <n>', "the seed of the model's noise").argParser(wholeNumber).conflicts('noise'))
    .option('--no-noise', 'run without noise')
    .option('--set <key=value>', 'a setting of the model, as in model.truncation=63 (repeatable)', repeated)
    .addOption(deviceOption())
    .requiredOption('--out <file>', 'the NetCDF file to write')
    .action(forecast);
}
