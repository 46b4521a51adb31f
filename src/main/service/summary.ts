// What can be said of a folder without opening a cycle, so that it is cheap enough to poll.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname } from 'node:path';
import { locateSource } from '../../engine/experiment/examples.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { lockHolder } from '../../engine/experiment/lock.ts';
import { logRevision } from '../../engine/experiment/log.ts';
import { runStateOf } from '../../engine/experiment/run-state.ts';
import { modelLabel, resolveModelPaths, checkpointOf } from '../../engine/models/settings.ts';
import { isPlainPath } from '../../engine/observations/sources/listing.ts';
import type { ExperimentSummary, ReadOnly } from './contract.ts';

/** `ownPid` is the process of the console's own run. */
export function summarise(folder: ExperimentFolder, ownPid?: number): ExperimentSummary {
  const { mtimeMs, ino } = statSync(folder.settingsFile);
  const { model, filter, members, cycles } = folder.settings();
  const times = folder.cycleTimes();
  const last = times.at(-1);
  // The count alone would miss cycles that were deleted and made again between two looks.
  const writtenMs = last === undefined ? 0 : statSync(dirname(folder.cycleFile(last, 'analysis'))).mtimeMs;
  const holder = lockHolder(folder.path);
  return {
    path: folder.path,
    name: basename(folder.path),
    model: modelLabel(model),
    method: filter.method,
    members,
    cyclesPlanned: cycles,
    cyclesDone: times.length,
    lastRun: runStateOf(folder),
    logRevision: logRevision(folder),
    revision: `${folder.path} ${times.length}@${writtenMs}`,
    settingsRevision: `${ino}@${mtimeMs}`,
    otherRun:
      holder && (holder.pid !== ownPid || holder.host !== hostname()) ? { pid: holder.pid, host: holder.host } : null,
  };
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** A pattern or an address may have nothing yet. */
const isMissing = (path: string): boolean => isPlainPath(path) && !existsSync(path);

/** A copy from another machine has its cycles, but not what is needed to go on. */
export function whyReadOnly(folder: ExperimentFolder, asked: boolean): ReadOnly | null {
  if (!isWritable(folder.path)) return { reason: 'The folder cannot be written to.', canLift: false };
  if (asked) return { reason: 'It was opened only to be watched.', canLift: true };
  const settings = folder.settings();
  const checkpoint = checkpointOf(resolveModelPaths(settings.model, folder.path));
  if (checkpoint && !existsSync(checkpoint))
    return { reason: `Its checkpoint, ${checkpoint}, is not on this machine.`, canLift: true };
  const missing = settings.sources.find(
    ({ role, path }) => role !== 'off' && isMissing(locateSource(path, folder.path)),
  );
  return missing
    ? { reason: `Its source "${missing.name}", ${missing.path}, is not on this machine.`, canLift: true }
    : null;
}
