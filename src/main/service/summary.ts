import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, dirname } from 'node:path';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import { lockHolder } from '../../engine/experiment/lock.ts';
import { modelLabel } from '../../engine/models/settings.ts';
import type { ExperimentSummary } from './contract.ts';

/** Opens no cycle, so it is cheap enough to poll. `ownPid` is the process of the console's own run. */
export function summarise(folder: ExperimentFolder, ownPid: number | undefined): ExperimentSummary {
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
    revision: `${times.length}@${writtenMs}`,
    otherRun: holder && (holder.pid !== ownPid || holder.host !== hostname()) ? holder : null,
  };
}
