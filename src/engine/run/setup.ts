// Opens the model and its files for one state of the settings.
import { statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { resolve } from 'node:path';
import { whySlow } from '../compute/device-names.ts';
import { DAY_MS, HOUR_MS } from '../constants.ts';
import type { CycleSetup } from '../cycle/cycle-setup.ts';
import { ForcingFiles, warnIfHeldLong } from '../cycle/forcing.ts';
import { ModelTasks } from '../cycle/tasks/model-tasks.ts';
import { startWorkers } from '../cycle/tasks/runner.ts';
import { Twin } from '../cycle/twin.ts';
import { InputError } from '../errors.ts';
import type { ExperimentFolder } from '../experiment/folder.ts';
import type { CycleRecord } from '../experiment/record.ts';
import { incompatibleChanges } from '../experiment/settings/edit.ts';
import { SettingsError } from '../experiment/settings/faults.ts';
import { localisationWarning } from '../experiment/settings/localisation.ts';
import { methodWarning } from '../experiment/settings/method-change.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import { digestOf, type FileDigest } from '../formats/digest.ts';
import { parseTime } from '../formats/time.ts';
import { kindOf } from '../models/kinds.ts';
import { forcingFilesOf, resolveModelPaths, checkpointOf } from '../models/settings.ts';
import { warnerOf, type RunOptions } from './run-options.ts';

const YEAR_MS = 365 * DAY_MS;

/** A path that is not a file is left to whoever reads it. */
export function digestsOf(folder: ExperimentFolder, paths: readonly string[]): FileDigest[] {
  return paths
    .map((path) => resolve(folder.path, path))
    .filter((path) => statSync(path, { throwIfNoEntry: false })?.isFile())
    .map((path) => ({ ...digestOf(path), path: folder.nameOf(path) }));
}

/** Refuses settings, or a checkpoint, with which the last cycle's ensemble cannot go on. Gives the checkpoint's hash. */
export function checkContinues(
  folder: ExperimentFolder,
  settings: Settings,
  last?: CycleRecord,
): FileDigest | undefined {
  const faults = last ? incompatibleChanges(last.run.settings, settings) : [];
  if (faults.length) throw new SettingsError(faults, () => folder.settingsFile);
  const checkpoint = checkpointOf(settings.model);
  if (checkpoint === undefined) return undefined;
  const now = digestOf(resolve(folder.path, checkpoint));
  const before = last?.run.checkpoint;
  if (!before || before.sha256 === now.sha256) return { ...now, path: folder.nameOf(now.path) };
  throw new InputError(
    `${now.path}: this is not the checkpoint that made the cycles so far: it has been cut short, altered or replaced. Restore that one (${before.bytes} bytes, SHA-256 ${before.sha256}), or try this one in a new folder.`,
  );
}

/** The setup has no sources: each cycle brings its own. */
export async function withSetup(
  folder: ExperimentFolder,
  written: Settings,
  cycles: number,
  options: RunOptions,
  work: (setup: CycleSetup) => Promise<void>,
): Promise<void> {
  const settings = { ...written, model: resolveModelPaths(written.model, folder.path) };
  const { device = settings.device, signal } = options;
  const warn = warnerOf(options);
  signal?.throwIfAborted();
  const pool = startWorkers(Math.min(options.tasks ?? settings.tasks ?? availableParallelism(), settings.members));
  const stop = (): void => void pool.close(signal?.reason);
  signal?.addEventListener('abort', stop);
  let forcing: ForcingFiles | undefined;
  let tasks: ModelTasks | undefined;
  try {
    tasks = await ModelTasks.open(pool, settings, device, { folder: folder.path, warn, signal });
    const slow = whySlow(tasks.model.device);
    if (slow) warn(slow);
    const risks = [
      kindOf(settings.model).warnOfIncrements?.(settings.increments),
      localisationWarning(settings),
      methodWarning(settings.filter),
    ];
    for (const risk of risks) if (risk) warn(risk);
    const forcingFiles = forcingFilesOf(settings.model);
    const startMs = parseTime(settings.start);
    const endMs = startMs + (Number.isFinite(cycles) ? cycles * settings.timing.lengthHours * HOUR_MS : YEAR_MS);
    if (forcingFiles) forcing = await ForcingFiles.open(forcingFiles, tasks.model, warn);
    else warnIfHeldLong(tasks.model, startMs, endMs, 'model.forcing names files for it.', warn);
    const twin = settings.twin && new Twin(settings.twin, settings.seed);
    await work({ settings, tasks, sources: [], twin, forcing, warn });
  } finally {
    signal?.removeEventListener('abort', stop);
    forcing?.close();
    await tasks?.close();
    await pool.close();
  }
}
