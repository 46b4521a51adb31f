// One member's forecast on pressure levels, outside any experiment.
import { whySlow, type DeviceChoice } from '../compute/device-names.ts';
import { useDevice } from '../compute/device.ts';
import { ForcingFiles, warnIfHeldLong } from '../cycle/forcing.ts';
import { correctedModel } from '../cycle/learning/corrected-model.ts';
import { stepper } from '../cycle/stepper.ts';
import { namedFields } from '../diagnostics/ensemble.ts';
import { InputError } from '../errors.ts';
import { forecastDataset } from '../experiment/forecast-file.ts';
import type { ModelError } from '../experiment/learned.ts';
import { restartAmong, type Restart } from '../experiment/restart.ts';
import { assignSetting, parseSettings } from '../experiment/settings/file.ts';
import { withModel, type Mapping, type Settings } from '../experiment/settings/schema.ts';
import { checkNotAmong, writeAtomically } from '../formats/files.ts';
import type { Dataset } from '../formats/netcdf/dataset.ts';
import { encodeNetcdf } from '../formats/netcdf/write.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { openGridded } from '../models/gridded/index.ts';
import { nearestForcing, withBatch, type Forcing, type Member, type WeatherModel } from '../models/model.ts';
import { forcingFilesOf, createModel, modelNamed, withoutNoise } from '../models/settings.ts';

/** What `windlass forecast` takes. */
export interface ForecastRequest {
  readonly model: string;
  /** Gridded files, or one restart. */
  readonly initial: readonly string[];
  /** Which of the gridded files' times, or which of a restart's members, to start from. */
  readonly time?: string;
  readonly member?: number;
  readonly forcing?: readonly string[];
  readonly hours: number;
  readonly every?: number;
  readonly seed?: number;
  readonly noise?: boolean;
  /** Each is model.KEY=VALUE. */
  readonly set?: readonly string[];
  readonly device?: DeviceChoice;
  readonly out: string;
}

export interface ForecastListener {
  warn(message: string): void;
  progress(fraction: number): void;
}

interface Start {
  readonly member: Member;
  readonly forcings: readonly Forcing[];
  /** A forecast from a restart is corrected as the next cycle's would be. */
  readonly modelError?: ModelError;
}

const PLACE = 'The forecast';

function settingsOf({ model, seed, noise = true, set = [] }: ForecastRequest, restart: Restart | undefined): Settings {
  const other = set.find((assignment) => !assignment.startsWith('model.'));
  if (other) throw new InputError(`--set ${other}: a forecast has only the settings that start with "model.".`);
  const chosen = withModel({ ...restart?.settings, start: '2000-01-01' }, modelNamed(model));
  const settings = parseSettings(set.reduce(assignSetting, chosen) as Mapping, () => PLACE);
  restart?.checkFits(settings, PLACE);
  return { ...settings, model: noise ? settings.model : withoutNoise(settings.model), seed: seed ?? settings.seed };
}

function restartStart(restart: Restart, model: WeatherModel, request: ForecastRequest, { warn }: ForecastListener) {
  if (request.time !== undefined)
    throw new InputError(`--time: ${restart.path} is a restart, which has one time. Leave it out.`);
  const { members, learned } = restart.state(model);
  const member = members[request.member ?? 0];
  if (!member)
    throw new InputError(`--member ${request.member}: ${restart.path} has the members 0 to ${members.length - 1}.`);
  if (request.member === undefined)
    warn(`${restart.path}: starting from member 0 of ${members.length}. --member chooses another.`);
  return { member, modelError: learned?.modelError };
}

async function forcingsFrom(
  paths: readonly string[],
  model: WeatherModel,
  fromMs: number,
  hours: number,
  { warn }: ForecastListener,
) {
  const files = await ForcingFiles.open(paths, model, warn);
  try {
    return files.between(fromMs, fromMs + hours * HOUR_MS);
  } finally {
    files.close();
  }
}

async function griddedStart(model: WeatherModel, request: ForecastRequest, listener: ForecastListener): Promise<Start> {
  const { initial, time, forcing, hours } = request;
  const data = await openGridded(initial, listener.warn);
  try {
    const timeMs = time === undefined ? data.timesMs[0] : parseTime(time);
    if (Number.isNaN(timeMs)) throw new InputError(`--time ${time}: expected a time in UTC such as 1995-03-18T00:00Z.`);
    if (time === undefined && data.timesMs.length > 1) {
      listener.warn(
        `Starting from ${formatTime(timeMs)}, the first of ${data.timesMs.length} times. --time chooses another.`,
      );
    }
    const { fields } = data.atmosphere({ timeMs, grid: model.geometry.grid, ...model.inputs });
    const forcings = forcing
      ? await forcingsFrom(forcing, model, timeMs, hours, listener)
      : new ForcingFiles(data, initial, model, listener.warn).between(timeMs, timeMs + hours * HOUR_MS);
    return {
      member: model.encode(request.member ?? 0, timeMs, fields, nearestForcing(forcings, timeMs)?.fields ?? {}),
      forcings,
    };
  } finally {
    data.close();
  }
}

function checkFinite(timeMs: number, arrays: ArrayLike<number>[]): void {
  let sum = 0;
  for (const values of arrays) for (let i = 0; i < values.length; i++) sum += values[i];
  if (!Number.isFinite(sum)) throw new Error(`The forecast blew up by ${formatTime(timeMs)}. Check its initial state.`);
}

/** Writes hour 0 and every `every` hours up to `hours`. */
export async function runForecast(request: ForecastRequest, listener: ForecastListener): Promise<void> {
  const { hours, every = hours % 6 ? hours : 6, forcing, out } = request;
  if (hours % every) throw new InputError(`--every ${every} does not divide --hours ${hours}. Change one of them.`);
  checkNotAmong(out, [request.model, ...request.initial, ...(forcing ?? [])]);
  const restart = restartAmong(request.initial);
  const settings = settingsOf(request, restart);
  const device = await useDevice(request.device);
  const slow = whySlow(device);
  if (slow) listener.warn(slow);
  const model = await createModel(settings.model, settings.seed, device);

  const files = forcing ?? forcingFilesOf(settings.model);
  const { member, forcings, modelError }: Start = restart
    ? {
        ...restartStart(restart, model, request, listener),
        forcings: files ? await forcingsFrom(files, model, restart.timeMs, hours, listener) : [],
      }
    : await griddedStart(model, { ...request, forcing: files }, listener);
  if (restart && !files) {
    warnIfHeldLong(
      model,
      member.timeMs,
      member.timeMs + hours * HOUR_MS,
      '--forcing names files for it.',
      listener.warn,
    );
  }

  withBatch(correctedModel(model, modelError), [member], (batch) => {
    const runTo = stepper(model, batch, [member], forcings);
    const outputAt = (hour: number): Dataset => {
      const timeMs = member.timeMs + hour * HOUR_MS;
      runTo(timeMs);
      const { surface_pressure, mean_sea_level_pressure } = namedFields(model.geometry, batch.fields()[0]);
      const fields = { ...batch.decode()[0], surface_pressure, mean_sea_level_pressure };
      checkFinite(timeMs, Object.values(fields));
      listener.progress(hours ? hour / hours : 1);
      return forecastDataset(model.geometry, model.inputs.levelsHpa, { fromMs: member.timeMs, timeMs, fields });
    };
    const later = Array.from({ length: hours / every }, (_, n) => () => outputAt((n + 1) * every));
    writeAtomically(out, encodeNetcdf(outputAt(0), later));
  });
}
