import { existsSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { readInputFile, writeAtomically } from '../formats/files.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { openSource, type Source, type SourceSettings } from '../observations/sources.ts';
import { exampleSettings, locateSource, portablePath } from './examples.ts';
import { ExperimentFolder, SETTINGS_FILE } from './folder.ts';
import { Restart } from './restart.ts';
import { assignSetting, formatSettings, parseSettings } from './settings-file.ts';
import { overlay, TWIN_SOURCE, type Mapping, type Settings } from './settings.ts';

/** What `windlass init` takes. Later entries win over earlier ones, and paths start from the working folder. */
export interface NewExperiment {
  readonly example?: string;
  /** A restart. Its settings are carried over. */
  readonly initial?: string;
  readonly model?: string;
  readonly start?: string;
  readonly cycles?: number;
  readonly members?: number;
  /** Sources to assimilate and to monitor. If there are any, they replace an example's or a restart's. */
  readonly obs?: readonly string[];
  readonly monitor?: readonly string[];
  /** Each is KEY=VALUE. */
  readonly set?: readonly string[];
}

type Warn = (message: string) => void;

const INITIAL_FILE = 'initial.nc';
const PLACE = 'The new experiment';

/** Each source is named after its file. */
function sourcesOf({ obs = [], monitor = [] }: NewExperiment): SourceSettings[] | undefined {
  const names = new Set([TWIN_SOURCE]);
  const source = (path: string, role: SourceSettings['role']): SourceSettings => {
    const stem = basename(resolve(path)).replace(/(?<=.)(\.\w+)?(\.gz)?$/, '') || 'reports';
    let name = stem;
    for (let n = 2; names.has(name); n++) name = `${stem}-${n}`;
    names.add(name);
    return { name, path, role };
  };
  const sources = [...obs.map((path) => source(path, 'assimilate')), ...monitor.map((path) => source(path, 'monitor'))];
  return sources.length ? sources : undefined;
}

function composeSettings(request: NewExperiment, restart: Restart | undefined): Settings {
  const { example, model, start, cycles, members, set = [] } = request;
  if (model !== undefined && model !== 'builtin')
    throw new InputError(`--model ${model}: the only model is "builtin".`);
  const layers = [
    example === undefined ? {} : exampleSettings(example),
    restart ? { ...restart.settings, initial: INITIAL_FILE } : {},
    { start, cycles, members, sources: sourcesOf(request) },
  ];
  const input = set.reduce(assignSetting, layers.reduce(overlay, {})) as Mapping;
  if (restart && start === undefined) input.start = formatTime(restart.timeMs);
  if (input.start === undefined) {
    throw new InputError('Give the time of the first analysis, as in --start 1995-03-18T00:00Z, or take an --example.');
  }
  const settings = parseSettings(input, () => PLACE);
  for (const source of settings.sources) source.path = portablePath(source.path, '.');
  if (restart) {
    if (start === undefined) settings.start = formatTime(restart.timeMs + settings.timing.lengthHours * HOUR_MS);
    checkStartsFrom(restart, settings, PLACE);
  }
  return settings;
}

/** Refuses a restart that the first cycle cannot start from. */
export function checkStartsFrom(restart: Restart, settings: Settings, place: string): void {
  restart.checkFits(settings, place);
  const nextMs = restart.timeMs + settings.timing.lengthHours * HOUR_MS;
  if (parseTime(settings.start) === nextMs) return;
  throw new InputError(
    `${place}: start is ${settings.start}, but ${restart.path} holds the analysis of ${formatTime(restart.timeMs)}. Set start to ${formatTime(nextMs)}.`,
  );
}

/** Reads the sources of an experiment whose folder is `baseDir`. */
export function openSources({ sources }: Settings, baseDir: string, warn: Warn): Promise<Source[]> {
  return Promise.all(
    sources.map((source) => openSource({ ...source, path: locateSource(source.path, baseDir) }, baseDir, warn)),
  );
}

async function checkSources(settings: Settings, path: string, warn: Warn): Promise<void> {
  const { lengthHours, windowHours = lengthHours } = settings.timing;
  const fromMs = parseTime(settings.start) - (windowHours * HOUR_MS) / 2;
  const toMs = fromMs + ((settings.cycles - 1) * lengthHours + windowHours) * HOUR_MS;
  for (const source of await openSources(settings, path, warn)) {
    if (source.role === 'off' || (await source.reports(fromMs, toMs)).length) continue;
    warn(
      `The source "${source.name}" has no report from ${formatTime(fromMs)} to ${formatTime(toMs)}. "windlass obs" shows a file's period.`,
    );
  }
  if (!settings.sources.length && !settings.twin)
    warn('The experiment has no source of reports, so its ensemble will run free.');
}

/** Makes an experiment's folder. Nothing is written unless the settings, the restart and the sources are all usable. */
export async function createExperiment(path: string, request: NewExperiment, warn: Warn): Promise<ExperimentFolder> {
  if (existsSync(path) && !statSync(path).isDirectory())
    throw new InputError(`${path}: this is a file. Name a folder.`);
  const restart = request.initial === undefined ? undefined : new Restart(request.initial);
  const taken = [SETTINGS_FILE, 'cycles'].find((name) => existsSync(join(path, name)));
  if (taken)
    throw new InputError(`${path}: it has "${taken}" already. Choose another folder, or edit the experiment there.`);
  const settings = composeSettings(request, restart);
  await checkSources(settings, path, warn);

  if (restart) {
    const copy = join(path, INITIAL_FILE);
    const bytes = readInputFile(restart.path);
    if (existsSync(copy) && !bytes.equals(readInputFile(copy))) {
      throw new InputError(`${copy}: the restart would be copied over this file. Move it, or choose another folder.`);
    }
    writeAtomically(copy, bytes);
  }
  writeAtomically(join(path, SETTINGS_FILE), formatSettings(settings));
  return new ExperimentFolder(path);
}
