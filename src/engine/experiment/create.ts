import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, type Warn } from '../errors.ts';
import { readInPieces } from '../formats/byte-source.ts';
import { digestOf } from '../formats/digest.ts';
import { writeAtomically } from '../formats/files.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { openGridded } from '../models/gridded/index.ts';
import { kindOf } from '../models/kinds.ts';
import { resolveModelPaths, modelNamed, checkpointOf, modelNeeds } from '../models/settings.ts';
import { shareDownloads } from '../observations/sources/archive.ts';
import { exampleSettings, portableSource } from './examples.ts';
import { ExperimentFolder, SETTINGS_FILE } from './folder.ts';
import { checkSources, newSourceSettings, type NewSources } from './new-sources.ts';
import { restartAmong, type Restart } from './restart.ts';
import { checkpointSha256Of } from './seal.ts';
import { SettingsError } from './settings/faults.ts';
import { assignSetting, formatSettings, parseSettings } from './settings/file.ts';
import { localisationFaults, localisationWarning } from './settings/localisation.ts';
import { withAssignedMethod } from './settings/method-change.ts';
import { freshDefaults, modelDefaults, withModelDefaults } from './settings/model-defaults.ts';
import { overlay, withModel, type Mapping, type Settings } from './settings/schema.ts';

/** What `windlass init` takes. Later entries win over earlier ones, and paths start from the working folder. */
export interface NewExperiment extends NewSources {
  readonly example?: string;
  /** A restart, whose settings are carried over, or gridded files to make a first ensemble from. */
  readonly initial?: readonly string[];
  readonly model?: string;
  readonly start?: string;
  readonly cycles?: number;
  readonly members?: number;
  /** An experiment whose archive of downloads the new one starts with. */
  readonly downloadsFrom?: string;
  /** Each is KEY=VALUE. */
  readonly set?: readonly string[];
}

const INITIAL_FILE = 'initial.nc';
const PLACE = 'The new experiment';

/** What the initial files are, and the time of the state that they hold. */
async function initialOf(
  { initial: paths = [], set = [] }: NewExperiment,
  warn: Warn,
): Promise<{ settings: Mapping; timeMs?: number; restart?: Restart }> {
  if (!paths.length) return { settings: {} };
  const restart = restartAmong(paths);
  if (restart) {
    // A whole new filter, such as a branch gives, takes nothing over from the restart's.
    const isReplaced = set.some((one) => one.startsWith('filter='));
    const filter = withAssignedMethod(restart.settings.filter, isReplaced ? [] : set, warn);
    return { settings: { ...restart.settings, filter, initial: INITIAL_FILE }, timeMs: restart.timeMs, restart };
  }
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
  const { filter: exampleFilter = {}, ...fromExample } = example === undefined ? {} : exampleSettings(example);
  const layers = [fromExample, initial.settings, { start, cycles, members, sources: newSourceSettings(request) }];
  const layered = layers.reduce<unknown>(overlay, {}) as Mapping;
  if (initial.restart && start === undefined) layered.start = undefined;
  const asked = set.reduce(
    assignSetting,
    model === undefined ? layered : withModel(layered, modelNamed(model)),
  ) as Mapping;
  const isAssigned = (...path: string[]) => set.some((one) => one.startsWith(`${path.join('.')}=`));
  const input = initial.restart ? asked : withModelDefaults(asked, freshDefaults(asked), isAssigned);
  if (input.start === undefined && initial.timeMs === undefined) {
    throw new InputError('Give the time of the first analysis, as in --start 1995-03-18T00:00Z, or take an --example.');
  }
  // The examples' filter options were tuned on the dry built-in model, so a model's own defaults take their place.
  const defaults = initial.restart ? {} : (modelDefaults(input, '.') ?? { filter: exampleFilter });
  const settings = parseSettings(
    withModelDefaults({ ...input, start: input.start ?? formatTime(initial.timeMs ?? 0) }, defaults, isAssigned),
    () => PLACE,
  );
  const { firstGuess, timing } = settings;
  if (input.start === undefined) {
    settings.start = formatTime(parseTime(firstGuess?.time ?? settings.start) + timing.lengthHours * HOUR_MS);
  }
  settings.sources = settings.sources.map((source) => portableSource(source, '.'));
  if (firstGuess) firstGuess.files = firstGuess.files.map((path) => resolve(path));
  settings.model = resolveModelPaths(settings.model, '.');
  if (initial.restart) checkStartsFrom(initial.restart, settings, PLACE);
  return settings;
}

/** Another checkpoint may be tried on a restart, but one under the same name must be the same. */
function checkSameCheckpoint(checkpoint: string, { path, settings: { model } }: Restart, warn: Warn): void {
  const sha256 = checkpointSha256Of(path);
  if (!sha256 || sha256 === digestOf(checkpoint).sha256) return;
  const fault = `${checkpoint}: this is not the checkpoint that made ${path} (SHA-256 ${sha256})`;
  if (checkpointOf(model) !== checkpoint) return warn(`${fault}.`);
  throw new InputError(`${fault}. Restore that one or, to try this one, give it another name and pass it as --model.`);
}

function checkModel({ model, initial, firstGuess }: Settings, restart: Restart | undefined, warn: Warn): void {
  const checkpoint = checkpointOf(model);
  if (checkpoint && restart) checkSameCheckpoint(checkpoint, restart, warn);
  // This reads the model's files, and refuses any that cannot be used.
  modelNeeds(model);
  const { hasClimate, title } = kindOf(model);
  if (hasClimate || initial !== undefined || firstGuess) return;
  throw new InputError(
    `${checkpoint ?? PLACE}: ${title} needs a state to start from. Name an ERA5 file or a restart with --initial.`,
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

async function planExperiment(path: string, request: NewExperiment, warn: Warn) {
  if (existsSync(path) && !statSync(path).isDirectory())
    throw new InputError(`${path}: this is a file. Name a folder.`);
  const taken = [SETTINGS_FILE, 'cycles'].find((name) => existsSync(join(path, name)));
  if (taken)
    throw new InputError(`${path}: it has "${taken}" already. Choose another folder, or edit the experiment there.`);
  const initial = await initialOf(request, warn);
  const settings = composeSettings(request, initial);
  checkModel(settings, initial.restart, warn);
  const faults = localisationFaults(settings, '.');
  if (faults.length) throw new SettingsError(faults, () => PLACE);
  const risk = !initial.restart && localisationWarning(settings);
  if (risk) warn(risk);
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
  if (request.downloadsFrom) shareDownloads(request.downloadsFrom, path);
  writeAtomically(join(path, SETTINGS_FILE), formatSettings(settings));
  return new ExperimentFolder(path);
}
