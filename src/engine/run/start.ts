// Where a run's first ensemble comes from: the last cycle, a restart, a gridded state, or the model's climate.
import { resolve } from 'node:path';
import type { CycleSetup } from '../cycle/cycle-setup.ts';
import type { FirstGuess } from '../cycle/first-members.ts';
import { ForcingFiles } from '../cycle/forcing.ts';
import type { Progress } from '../cycle/progress.ts';
import { InputError } from '../errors.ts';
import { checkStartsFrom } from '../experiment/create.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { orOfferEarlier, restartAt } from '../experiment/go-back.ts';
import type { CycleRecord } from '../experiment/record.ts';
import { Restart, type EnsembleState } from '../experiment/restart.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { openGridded } from '../models/gridded/index.ts';
import { kindOf } from '../models/kinds.ts';
import { nearestForcing, TRUTH_INDEX } from '../models/model.ts';

/** A state no older than this is run forward to the start. Any other lends only its weather. */
const LONGEST_LEAD_MS = 72 * HOUR_MS;
/** About 1.5 hPa in mid-latitudes: the error of a short forecast. */
const SMALL_PERTURBATION = 0.2;
/** Weather that is this far from its date says nothing about the day. */
const DECORRELATION_MS = 48 * HOUR_MS;

/** The restart that the next cycle starts from, if there is one. */
function restartOf(folder: ExperimentFolder, settings: Settings): Restart | undefined {
  const times = folder.cycleTimes();
  if (times.length) {
    if (times[0] !== parseTime(settings.start)) {
      throw new InputError(
        `${folder.settingsFile}: start is ${settings.start}, but the first cycle is ${formatTime(times[0])}. Set it back, or start a new folder.`,
      );
    }
    const lastMs = times[times.length - 1];
    const restart = orOfferEarlier(folder, lastMs, () => restartAt(folder, lastMs));
    restart.checkFits(settings, folder.settingsFile);
    return restart;
  }
  if (settings.initial === undefined) return undefined;
  const restart = new Restart(resolve(folder.path, settings.initial));
  checkStartsFrom(restart, settings, folder.settingsFile);
  return restart;
}

/** The last window that an ensemble has had. */
export interface LastWindow {
  readonly toMs: number;
  readonly timing: Settings['timing'];
}

/** That of the last cycle, or else that of the restart which the experiment starts from. A cold start has none. */
export function lastWindowOf(folder: ExperimentFolder, settings: Settings, last?: CycleRecord): LastWindow | undefined {
  if (last) return { toMs: parseTime(last.run.window.to), timing: last.run.settings.timing };
  const restart = restartOf(folder, settings);
  return restart && { toMs: restart.windowEndMs, timing: restart.settings.timing };
}

/** The latest state up to a time, or else the first. */
export const stateTimeFor = (timesMs: number[], timeMs: number): number =>
  timesMs.findLast((ms) => ms <= timeMs) ?? timesMs[0];

/** Whether a state can be run forward to a time. */
export function isOnTime(stateMs: number, timeMs: number): boolean {
  const leadMs = timeMs - stateMs;
  return leadMs >= 0 && leadMs <= LONGEST_LEAD_MS && leadMs % HOUR_MS === 0;
}

async function firstGuessOf(
  folder: ExperimentFolder,
  setup: CycleSetup,
  timeMs: number,
): Promise<FirstGuess | undefined> {
  const { settings, tasks, forcing, warn } = setup;
  const { model } = tasks;
  if (!settings.firstGuess) {
    if (kindOf(settings.model).hasClimate) return undefined;
    throw new InputError(
      `${folder.settingsFile}: this model has no climate of its own. Name a gridded state in firstGuess.files.`,
    );
  }
  const paths = settings.firstGuess.files.map((path) => resolve(folder.path, path));
  const data = await openGridded(paths, warn);
  try {
    const { time, spinUpHours } = settings.firstGuess;
    const stateMs = time ? parseTime(time) : stateTimeFor(data.timesMs, timeMs);
    const { fields } = data.atmosphere({ timeMs: stateMs, grid: model.geometry.grid, ...model.inputs });
    const onTime = isOnTime(stateMs, timeMs);
    const fromMs = onTime ? stateMs : timeMs - spinUpHours * HOUR_MS;
    const { perturbation = Math.min(1, SMALL_PERTURBATION + Math.abs(fromMs - stateMs) / DECORRELATION_MS) } =
      settings.firstGuess;
    if (perturbation === 0 && !model.isStochastic) {
      throw new InputError(
        `${folder.settingsFile}: this model has no noise, so its members would be equal. Raise firstGuess.perturbation.`,
      );
    }
    if (!onTime) {
      const lent = forcing ? [] : model.inputs.forcingVariables;
      warn(
        `${paths.join(', ')}: the state of ${formatTime(stateMs)} stands in for ${formatTime(fromMs)}, with a perturbation of ${perturbation.toFixed(2)}.` +
          (lent.length
            ? ` So does its forcing (${lent.join(', ')}); model.forcing names files for the right dates.`
            : ''),
      );
    }
    const forcings = forcing?.between(fromMs, timeMs) ?? [];
    const surface = forcing
      ? nearestForcing(forcings, fromMs)
      : nearestForcing(new ForcingFiles(data, paths, model, warn).between(stateMs, stateMs), stateMs);
    return { state: fields, surface: surface?.fields ?? {}, forcings, fromMs, perturbation };
  } finally {
    data.close();
  }
}

/** The stored ensemble, with new members for whatever is not stored. */
export async function startingState(
  folder: ExperimentFolder,
  setup: CycleSetup,
  progress: Progress,
): Promise<EnsembleState> {
  const { settings, tasks, twin } = setup;
  const stored = restartOf(folder, settings)?.state(tasks.model, tasks.hold);
  const timeMs = stored?.members[0].timeMs ?? parseTime(settings.start) - settings.timing.lengthHours * HOUR_MS;
  const missing = [
    ...(twin && !stored?.truth ? [TRUTH_INDEX] : []),
    ...Array.from({ length: stored ? 0 : settings.members }, (_, index) => index),
  ];
  const drawn = missing.length
    ? await tasks.initialMembers(missing, timeMs, await firstGuessOf(folder, setup, timeMs), progress)
    : [];
  return {
    ...stored,
    members: stored?.members ?? drawn.filter(({ index }) => index !== TRUTH_INDEX),
    truth: twin && (stored?.truth ?? drawn[0]),
  };
}
