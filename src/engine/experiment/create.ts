import { existsSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { readInPieces } from '../formats/byte-source.ts';
import { writeAtomically } from '../formats/files.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { openGridded } from '../models/gridded/index.ts';
import { readCheckpoint } from '../models/neuralgcm/checkpoint.ts';
import { resolveModelPaths } from '../models/settings.ts';
import { openSource, type Source, type SourceSettings } from '../observations/sources.ts';
import { exampleSettings, locateSource, portablePath } from './examples.ts';
import { ExperimentFolder, SETTINGS_FILE } from './folder.ts';
import { modelChoice } from './model-choice.ts';
import { restartAmong, type Restart } from './restart.ts';
import { assignSetting, formatSettings, parseSettings } from './settings-file.ts';
import { overlay, TWIN_SOURCE, withModel, type Mapping, type Settings } from './settings.ts';

/** What `windlass init` takes. Later entries win over earlier ones, and paths start from the working folder. */
export interface NewExperiment {
  readonly example?: string;
  /** A restart, whose settings are carried over, or gridded files to make a first ensemble from. */
  readonly initial?: readonly string[];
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

/** What the initial files are, and the time of the state that they hold. */
async function initialOf(
  paths: readonly string[],
  warn: Warn,
): Promise<{ settings: Mapping; timeMs?: number; restart?: Restart }> {
  if (!paths.length) return { settings: {} };
  const restart = restartAmong(paths);
  if (restart) return { settings: { ...restart.settings, initial: INITIAL_FILE }, timeMs: restart.timeMs, restart };
  const data = await openGridded(paths, warn);
  data.close();
  if (!data.timesMs.length) {
    throw new InputError(
      `${paths.join(', ')}: there are only surface fields. Add a file with the fields on pressure levels.`,
    );
  }
  return { settings: { firstGuess: { files: paths } }, timeMs: data.timesMs[0] };
}

function composeSettings(request: NewExperiment, initial: Awaited<ReturnType<typeof initialOf>>): Settings {
  const { example, model, start, cycles, members, set = [] } = request;
  const layers = [
    example === undefined ? {} : exampleSettings(example),
    initial.settings,
    { start, cycles, members, sources: sourcesOf(request) },
  ];
  const layered = layers.reduce<unknown>(overlay, {}) as Mapping;
  if (initial.restart && start === undefined) layered.start = undefined;
  const input = set.reduce(
    assignSetting,
    model === undefined ? layered : withModel(layered, modelChoice(model)),
  ) as Mapping;
  if (input.start === undefined && initial.timeMs === undefined) {
    throw new InputError('Give the time of the first analysis, as in --start 1995-03-18T00:00Z, or take an --example.');
  }
  const settings = parseSettings({ ...input, start: input.start ?? formatTime(initial.timeMs ?? 0) }, () => PLACE);
  const { firstGuess, timing } = settings;
  if (input.start === undefined) {
    settings.start = formatTime(parseTime(firstGuess?.time ?? settings.start) + timing.lengthHours * HOUR_MS);
  }
  for (const source of settings.sources) source.path = portablePath(source.path, '.');
  if (firstGuess) firstGuess.files = firstGuess.files.map((path) => resolve(path));
  settings.model = resolveModelPaths(settings.model, '.');
  if (initial.restart) checkStartsFrom(initial.restart, settings, PLACE);
  return settings;
}

function checkModel({ model, initial, firstGuess }: Settings): void {
  if (model.kind === 'builtin') return;
  readCheckpoint(model.checkpoint);
  if (initial !== undefined || firstGuess) return;
  throw new InputError(
    `${model.checkpoint}: NeuralGCM needs a state to start from. Name an ERA5 file or a restart with --initial.`,
  );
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

async function planExperiment(path: string, request: NewExperiment, warn: Warn) {
  if (existsSync(path) && !statSync(path).isDirectory())
    throw new InputError(`${path}: this is a file. Name a folder.`);
  const taken = [SETTINGS_FILE, 'cycles'].find((name) => existsSync(join(path, name)));
  if (taken)
    throw new InputError(`${path}: it has "${taken}" already. Choose another folder, or edit the experiment there.`);
  const initial = await initialOf(request.initial ?? [], warn);
  const settings = composeSettings(request, initial);
  checkModel(settings);
  await checkSources(settings, path, warn);
  return { initial, settings };
}

/** Checks all that `createExperiment` does, and gives the settings that it would write. */
export async function checkExperiment(path: string, request: NewExperiment, warn: Warn): Promise<Settings> {
  return (await planExperiment(path, request, warn)).settings;
}

/** Makes an experiment's folder. Nothing is written unless the settings, the restart and the sources are all usable. */
export async function createExperiment(path: string, request: NewExperiment, warn: Warn): Promise<ExperimentFolder> {
  const { initial, settings } = await planExperiment(path, request, warn);
  const copy = resolve(path, INITIAL_FILE);
  if (initial.restart && resolve(initial.restart.path) !== copy) {
    if (existsSync(copy))
      throw new InputError(`${copy}: the restart would be copied over this file. Move it, or choose another folder.`);
    writeAtomically(copy, readInPieces(initial.restart.path));
  }
  writeAtomically(join(path, SETTINGS_FILE), formatSettings(settings));
  return new ExperimentFolder(path);
}
