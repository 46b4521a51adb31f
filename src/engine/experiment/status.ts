import { formatTime, HOUR_MS, parseTime } from '../formats/time.ts';
import { modelLabel } from '../models/settings.ts';
import type { ExperimentFolder } from './folder.ts';
import { lockHolder, type LockHolder } from './lock.ts';
import type { CycleRecord } from './record.ts';
import type { Settings } from './settings/schema.ts';

export interface ExperimentStatus {
  readonly path: string;
  readonly model: string;
  readonly settings: Settings;
  /** The process that is running the experiment now. */
  readonly running: LockHolder | null;
  readonly cyclesDone: number;
  /** The time of the next analysis. */
  readonly next: string;
  readonly cycles: CycleRecord[];
}

export function statusOf(folder: ExperimentFolder): ExperimentStatus {
  const settings = folder.settings();
  const times = folder.cycleTimes();
  const last = times.at(-1);
  return {
    path: folder.path,
    model: modelLabel(settings.model),
    settings,
    running: lockHolder(folder.path) ?? null,
    cyclesDone: times.length,
    next: formatTime(last === undefined ? parseTime(settings.start) : last + settings.timing.lengthHours * HOUR_MS),
    cycles: times.map((timeMs) => folder.record(timeMs)),
  };
}
