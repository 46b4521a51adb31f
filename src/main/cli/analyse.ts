import { InvalidArgumentError, Option, type Command } from 'commander';
import { InputError, messageOf } from '../../engine/errors.ts';
import { assignSetting } from '../../engine/experiment/settings/file.ts';
import { isMapping, type Mapping } from '../../engine/experiment/settings/overlay.ts';
import { analyseProblemFile } from '../../engine/filters/problem-file.ts';
import { checkNotAmong, readInputFile, writeAtomically } from '../../engine/formats/files.ts';
import { decodeText } from '../../engine/formats/text.ts';
import { parseTime } from '../../engine/formats/time.ts';
import { analyseFiles, type FileAnalysis } from '../../engine/offline/analyse-files.ts';
import { count, repeated, warn, wholeNumber } from './arguments.ts';

type Flags = Partial<Omit<FileAnalysis, 'options'>> &
  Pick<FileAnalysis, 'method' | 'out'> & {
    problem?: string;
    options?: string;
    set?: string[];
    error?: FileAnalysis['errors'];
    time?: number;
    window?: number;
  };

function readJson(path: string): unknown {
  const text = decodeText(readInputFile(path), path);
  try {
    return JSON.parse(text);
  } catch (error) {
    // Python's json.dump writes these.
    const line = text.split('\n').findIndex((one) => /(?:^|[[,:])\s*-?(?:NaN|Infinity)\b/.test(one)) + 1;
    if (line) throw new InputError(`${path}, line ${line}: JSON has only finite numbers. Replace NaN and Infinity.`);
    throw new InputError(`${path}: this is not valid JSON (${messageOf(error).replace(/\s+/g, ' ')}).`);
  }
}

function optionsOf({ options, set = [] }: Flags): Mapping {
  const written = options === undefined ? {} : readJson(options);
  if (!isMapping(written)) throw new InputError(`${options}: the options must be a JSON object.`);
  return set.reduce(assignSetting, written) as Mapping;
}

async function analyseProblem(problem: string, flags: Flags): Promise<void> {
  const { method, out, seed = 0 } = flags;
  const inputs = [problem, flags.options].filter((path) => path !== undefined);
  const [json, options] = [readJson(problem), optionsOf(flags)];
  checkNotAmong(out, inputs);
  try {
    writeAtomically(out, `${JSON.stringify(await analyseProblemFile(json, method, options, { random: { seed } }))}\n`);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${inputs.join(' with ')}: ${error.message}`) : error;
  }
  console.log(out);
}

async function analyse(flags: Flags): Promise<void> {
  const { problem, members, obs, error: errors, time: timeMs, window: windowHours = 6, seed = 0 } = flags;
  if (problem !== undefined) return analyseProblem(problem, flags);
  if (!members || !obs) throw new InputError('Give either --members and --obs, or --problem.');
  const request = { ...flags, members, obs, errors, timeMs, windowHours, seed, options: optionsOf(flags) };
  console.log((await analyseFiles(request, { note: console.error, warn })).join('\n'));
}

function time(text: string): number {
  if (!Number.isNaN(parseTime(text))) return parseTime(text);
  throw new InvalidArgumentError('Write a time such as 1995-03-18T06:00Z.');
}

function positive(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('It needs a number above 0.');
}

function fieldError(text: string, earlier: Flags['error']): Flags['error'] {
  const [, name, value] = /^(.+)=(.*)$/.exec(text) ?? [];
  if (!name) throw new InvalidArgumentError('Write FIELD=SD, such as sst=0.5.');
  return { ...earlier, [name]: positive(value) };
}

const names = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(/\s*,\s*/)];

export function addAnalyseCommand(program: Command): void {
  const forMembers = [
    new Option('--members <files...>', 'one NetCDF file for each member'),
    new Option('--obs <path>', 'reports to assimilate: a file or a folder (repeatable)').argParser(repeated),
    new Option('--monitor <path>', 'reports that are only compared with the ensemble (repeatable)').argParser(repeated),
    new Option('--variables <names...>', 'the fields to update (default: those known or observed)').argParser(names),
    new Option('--error <field=sd>', "the error of a field's reports, where they state none").argParser(fieldError),
    new Option('--time <time>', "the time of the analysis (default: the members' own)").argParser(time),
    new Option('--window <hours>', 'the span of reports used, centred on the analysis (default: 6)').argParser(
      positive,
    ),
    new Option('--surface-pressure <name>', 'the field of surface pressure'),
    new Option('--sea-level-pressure <name>', 'the field of sea-level pressure'),
    new Option('--orography <name|none>', "the field of the ground's height or geopotential"),
    new Option('--temperature <name>', 'the field of air temperature'),
    new Option('--tasks <n>', 'worker threads (default: one for each core, if the ensemble is large)').argParser(count),
  ];
  const command = program
    .command('analyse')
    .description("do one analysis of another model's NetCDF files, or of a problem given as JSON")
    .requiredOption('--method <name>', 'the filter: see "windlass methods"')
    .requiredOption('--out <path>', 'the folder for the updated members and feedback; with --problem, a file')
    .option('--options <file>', "the filter's options, as JSON")
    .option('--set <key=value>', 'one option, as in localisation.cutoff=1500000 (repeatable)', repeated)
    .option('--seed <n>', "the seed of the filter's random numbers (default: 0)", wholeNumber);
  for (const option of forMembers) command.addOption(option.conflicts('problem'));
  command.option('--problem <file>', 'the ensemble, its coordinates and the observations, as JSON').action(analyse);
}
