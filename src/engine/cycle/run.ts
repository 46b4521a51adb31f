import { availableParallelism } from 'node:os';
import { deviceLabel, whySlow, type DeviceChoice } from '../compute/device-names.ts';
import { openSources } from '../experiment/create.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import { takeLock } from '../experiment/lock.ts';
import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { forcingFilesOf, resolveModelPaths } from '../models/settings.ts';
import { VERSION } from '../version.ts';
import { runCycle, type CycleSetup } from './cycle.ts';
import type { RunEvent, Stage } from './events.ts';
import { ForcingFiles, warnIfHeldLong } from './forcing.ts';
import { earlierEnsembles } from './smoother.ts';
import { startingState } from './start.ts';
import { stateAfter, storeCycle } from './store.ts';
import type { Progress } from './task-progress.ts';
import { ModelTasks, startWorkers } from './tasks.ts';
import { Twin } from './twin.ts';
import { windowAfter } from './window.ts';

/** The first three take the place of the settings of the same names, for this run. */
export interface RunOptions {
  readonly cycles?: number;
  readonly tasks?: number;
  readonly device?: DeviceChoice;
  /** Stops at once. The cycle under way is dropped, and the run fails with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Ends the run, without an error, once the cycle under way is on disk. */
  readonly pause?: AbortSignal;
  onEvent?(event: RunEvent): void;
}

async function cycleUntil(
  cycles: number,
  folder: ExperimentFolder,
  setup: CycleSetup,
  options: RunOptions,
): Promise<void> {
  const { settings, tasks } = setup;
  const run = { version: VERSION, device: deviceLabel(tasks.model.device), tasks: tasks.threads.count };
  const progressAt =
    (time: string) =>
    (stage: Stage): Progress =>
    (fraction, tasks) =>
      options.onEvent?.({ type: 'progress', time, stage, fraction, tasks });

  let cyclesDone = folder.cycleTimes().length;
  options.onEvent?.({ type: 'started', device: run.device, tasks: run.tasks, cyclesDone, cycles });
  let state = await startingState(folder, setup, progressAt(settings.start)('cold start'));
  while (cyclesDone < cycles && !options.pause?.aborted) {
    const started = performance.now();
    const window = windowAfter(state.members[0].timeMs, settings, setup.forcing);
    const progressOf = progressAt(formatTime(window.analysisMs));
    const result = await runCycle(setup, state, window, progressOf, earlierEnsembles(folder, setup));
    progressOf('writing')(0);
    const record = await storeCycle(folder, setup, result, () => ({
      ...run,
      window: { from: formatTime(window.fromMs), to: formatTime(window.toMs) },
      settings,
      changes: [],
      inputs: [],
      sources: [],
      seconds: Math.round(performance.now() - started) / 1000,
    }));
    state = stateAfter(result);
    cyclesDone++;
    options.onEvent?.({ type: 'cycle', record, cyclesDone, cycles });
  }
}

/** Runs or resumes an experiment until it has the wanted number of cycles in all. */
export async function runExperiment(folder: ExperimentFolder, options: RunOptions = {}): Promise<void> {
  const written = folder.settings();
  const settings = { ...written, model: resolveModelPaths(written.model, folder.path) };
  const { cycles = settings.cycles, device = settings.device, signal } = options;
  const warn = (message: string): void => options.onEvent?.({ type: 'warning', message });
  if (folder.cycleTimes().length >= cycles) return;
  signal?.throwIfAborted();

  const release = takeLock(folder.path);
  const pool = startWorkers(Math.min(options.tasks ?? settings.tasks ?? availableParallelism(), settings.members));
  const stop = (): void => void pool.close(signal?.reason);
  signal?.addEventListener('abort', stop);
  let forcing: ForcingFiles | undefined;
  try {
    const [tasks, sources] = await Promise.all([
      ModelTasks.open(pool, settings, device),
      openSources(settings, folder.path, warn),
    ]);
    const slow = whySlow(tasks.model.device);
    if (slow) warn(slow);
    const forcingFiles = forcingFilesOf(settings.model);
    const startMs = parseTime(settings.start);
    const endMs = startMs + cycles * settings.timing.lengthHours * HOUR_MS;
    if (forcingFiles) forcing = await ForcingFiles.open(forcingFiles, tasks.model, warn);
    else warnIfHeldLong(tasks.model, startMs, endMs, 'model.forcing names files for it.', warn);
    const twin = settings.twin && new Twin(settings.twin, settings.seed);
    await cycleUntil(cycles, folder, { settings, tasks, sources, twin, forcing, warn }, options);
  } finally {
    signal?.removeEventListener('abort', stop);
    forcing?.close();
    await pool.close();
    release();
  }
}
