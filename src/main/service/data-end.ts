// How far the sources' files reach, so that a run is not offered beyond its reports.
import { resolve } from 'node:path';
import { InputError } from '../../engine/errors.ts';
import { locateSource } from '../../engine/experiment/examples.ts';
import type { ExperimentFolder } from '../../engine/experiment/folder.ts';
import type { Settings } from '../../engine/experiment/settings/schema.ts';
import { nextCycleMs } from '../../engine/experiment/timing.ts';
import { HOUR_MS } from '../../engine/formats/time.ts';
import { isAddress, timeNear } from '../../engine/observations/sources/date-pattern.ts';
import type { Span } from '../../engine/observations/sources/feed.ts';
import { listFiles } from '../../engine/observations/sources/listing.ts';
import type { SourceSettings } from '../../engine/observations/sources/settings.ts';
import { WindowReader } from '../../engine/observations/sources/window-reader.ts';

export interface DataEnd {
  /** The time of the last report. Null if the files have none for the cycles to come. */
  readonly lastMs: number | null;
  /** The number of the last cycle whose window it reaches. */
  readonly lastCycle: number;
}

/** A path with a date is followed for this many cycles. */
const CYCLES_AHEAD = 2000;

/** Each remembers its files' periods, so a file is read again only when it changes. */
const readers = new Map<string, WindowReader>();

/** How many windows, from that of the analysis at `firstMs` on, begin before a time. */
export function cyclesUpTo(lastMs: number, firstMs: number, timing: Settings['timing']): number {
  const { lengthHours, windowHours = lengthHours } = timing;
  return Math.max(0, Math.floor(((lastMs - firstMs) / HOUR_MS + windowHours / 2) / lengthHours) + 1);
}

async function lastReportMs(folder: ExperimentFolder, source: SourceSettings, ahead: Span): Promise<number> {
  const path = locateSource(source.path, folder.path);
  const settings = { ...source, path, stations: source.stations && resolve(folder.path, source.stations) };
  const key = JSON.stringify(settings);
  const reader = readers.get(key) ?? new WindowReader(settings, () => undefined, {}, 0);
  readers.set(key, reader);
  const listed = listFiles(path, ahead, settings);
  // Of files that have dates in their names, only the latest are opened.
  const latest = listed.filter(({ date }) => date?.fromMs === listed.at(-1)?.date?.fromMs);
  const files = latest.map((file) => ({ ...file, nearMs: file.date && timeNear(file.date) }));
  const { problems } = await reader.read(files, { fromMs: ahead.toMs, toMs: ahead.toMs });
  if (problems.length) throw new InputError(problems[0]);
  return [...reader.known.values()].reduce((ms, { period }) => Math.max(ms, period?.lastMs ?? ms), -Infinity);
}

/** Null if there is no end: for a twin, an address or a free run, or if a source cannot be read, which a run reports. */
export async function dataEnd(folder: ExperimentFolder): Promise<DataEnd | null> {
  const settings = folder.settings();
  const { sources, twin, timing } = settings;
  const [assimilated, monitored] = ['assimilate', 'monitor'].map((role) => sources.filter((one) => one.role === role));
  const used = assimilated.length ? assimilated : monitored;
  if (twin || !used.length || used.some(({ path }) => isAddress(path))) return null;

  const times = folder.cycleTimes();
  const lengthMs = timing.lengthHours * HOUR_MS;
  const nextMs = nextCycleMs(folder, settings);
  const ahead = { fromMs: nextMs - lengthMs, toMs: nextMs + CYCLES_AHEAD * lengthMs };
  try {
    const lastMs = Math.max(...(await Promise.all(used.map((source) => lastReportMs(folder, source, ahead)))));
    return { lastMs: lastMs > -Infinity ? lastMs : null, lastCycle: times.length + cyclesUpTo(lastMs, nextMs, timing) };
  } catch (error) {
    if (error instanceof InputError) return null;
    throw error;
  }
}
