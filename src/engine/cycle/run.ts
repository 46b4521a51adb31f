import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { deviceLabel, type DeviceChoice } from '../compute/device-names.ts';
import { InputError } from '../errors.ts';
import { checkStartsFrom, openSources } from '../experiment/create.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { takeLock } from '../experiment/lock.ts';
import { Restart, type EnsembleState } from '../experiment/restart.ts';
import type { Settings } from '../experiment/settings.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { TRUTH_INDEX } from '../models/model.ts';
import { VERSION } from '../version.ts';
import { runCycle, type CycleSetup } from './cycle.ts';
import type { RunEvent, Stage } from './events.ts';
import { stateAfter, storeCycle } from './store.ts';
import { ModelTasks, startWorkers, type Progress } from './tasks.ts';
import { Twin } from './twin.ts';
import { windowAfter } from './window.ts';

/** The first three take the place of the settings of the same names, for this run. */
export interface RunOptions {
  readonly cycles?: number;
  readonly tasks?: number;
  readonly device?: DeviceChoice;
  /** Stops at once. The cycle under way is dropped, and the run fails with the signal's reason. */
  readonly signal?: AbortSignal;
  onEvent?(event: RunEvent): void;
}

/** The restart that the next cycle starts from, or none for a cold start. */
function restartOf(folder: ExperimentFolder, settings: Settings): Restart | undefined {
  const times = folder.cycleTimes();
  if (times.length) {
    if (times[0] !== parseTime(settings.start)) {
      throw new InputError(
        `${folder.settingsFile}: start is ${settings.start}, but the first cycle is ${formatTime(times[0])}. Set it back, or start a new folder.`,
      );
    }
    const restart = new Restart(folder.cycleFile(times[times.length - 1], 'restart'));
    restart.checkFits(settings, folder.settingsFile);
    return restart;
  }
  if (settings.initial === undefined) return undefined;
  const restart = new Restart(resolve(folder.path, settings.initial));
  checkStartsFrom(restart, settings, folder.settingsFile);
  return restart;
}

/** The stored ensemble, with the model's own initial members for whatever is not stored. */
async function startingState(
  folder: ExperimentFolder,
  { settings, tasks, twin }: CycleSetup,
  progress: Progress,
): Promise<EnsembleState> {
  const stored = restartOf(folder, settings)?.state(tasks.model.layout);
  const timeMs = stored?.members[0].timeMs ?? parseTime(settings.start) - settings.timing.lengthHours * HOUR_MS;
  const missing = [
    ...(twin && !stored?.truth ? [TRUTH_INDEX] : []),
    ...Array.from({ length: stored ? 0 : settings.members }, (_, index) => index),
  ];
  const drawn = missing.length ? await tasks.initialMembers(missing, timeMs, progress) : [];
  return {
    members: stored?.members ?? drawn.filter(({ index }) => index !== TRUTH_INDEX),
    truth: twin && (stored?.truth ?? drawn[0]),
  };
}

async function cycleUntil(
  cycles: number,
  folder: ExperimentFolder,
  setup: CycleSetup,
  options: RunOptions,
): Promise<void> {
  const { settings, tasks } = setup;
  const run = { version: VERSION, device: deviceLabel(tasks.model.device), tasks: tasks.threads.count };
  const progressAt = (time: string) => (stage: Stage) => (fraction: number) =>
    options.onEvent?.({ type: 'progress', time, stage, fraction });

  let cyclesDone = folder.cycleTimes().length;
  options.onEvent?.({ type: 'started', device: run.device, tasks: run.tasks, cyclesDone, cycles });
  let state = await startingState(folder, setup, progressAt(settings.start)('cold start'));
  while (cyclesDone < cycles) {
    const started = performance.now();
    const window = windowAfter(state.members[0].timeMs, settings.timing);
    const progressOf = progressAt(formatTime(window.analysisMs));
    const result = await runCycle(setup, state, window, progressOf);
    progressOf('writing')(0);
    const record = storeCycle(folder, setup, result, () => ({
      ...run,
      seconds: Math.round(performance.now() - started) / 1000,
    }));
    state = stateAfter(result);
    options.onEvent?.({ type: 'cycle', record, cyclesDone: ++cyclesDone, cycles });
  }
}

/** Runs or resumes an experiment until it has the wanted number of cycles in all. */
export async function runExperiment(folder: ExperimentFolder, options: RunOptions = {}): Promise<void> {
  const settings = folder.settings();
  const { cycles = settings.cycles, device = settings.device, signal } = options;
  const warn = (message: string): void => options.onEvent?.({ type: 'warning', message });
  if (folder.cycleTimes().length >= cycles) return;
  signal?.throwIfAborted();

  const release = takeLock(folder.path);
  const pool = startWorkers(Math.min(options.tasks ?? settings.tasks ?? availableParallelism(), settings.members));
  const stop = (): void => void pool.close(signal?.reason);
  signal?.addEventListener('abort', stop);
  try {
    const [tasks, sources] = await Promise.all([
      ModelTasks.open(pool, settings, device),
      openSources(settings, folder.path, warn),
    ]);
    const slow = tasks.model.device.passedOver.find(({ name }) => name === 'native');
    if (slow) warn(`Running on the slow wasm device, because ${slow.reason}.`);
    const twin = settings.twin && new Twin(settings.twin, settings.seed);
    await cycleUntil(cycles, folder, { settings, tasks, sources, twin }, options);
  } finally {
    signal?.removeEventListener('abort', stop);
    await pool.close();
    release();
  }
}
