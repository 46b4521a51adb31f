import { HOUR_MS, parseTime } from '../formats/time.ts';
import type { ExperimentFolder } from './folder.ts';
import type { Settings } from './settings/schema.ts';

/** The time of an experiment's next analysis. */
export function nextCycleMs(folder: ExperimentFolder, { start, timing }: Settings): number {
  const lastMs = folder.cycleTimes().at(-1);
  return lastMs === undefined ? parseTime(start) : lastMs + timing.lengthHours * HOUR_MS;
}
