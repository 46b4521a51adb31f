// The period of a new experiment, taken from its files, and the warnings where they do not fit it.
import { statSync } from 'node:fs';
import { basename } from 'node:path';
import { counted, minute, utc } from '../../common/format.ts';
import type { Settings } from '../../engine/experiment/settings/schema.ts';
import { HOUR_MS, parseTime } from '../../engine/formats/time.ts';
import { openGridded } from '../../engine/models/gridded/index.ts';
import { isOnTime, stateTimeFor } from '../../engine/run/start.ts';
import { cyclesUpTo } from './data-end.ts';
import { readAlone } from './preview.ts';

/** When the reports of a source were made, leaving out those that stand far apart from the bulk. */
export interface Coverage {
  readonly path: string;
  readonly rows: number;
  readonly firstMs: number;
  readonly lastMs: number;
}

export const SYNOPTIC_MS = 6 * HOUR_MS;
/** A report with a mistyped date must not stretch the period, so it ends at a gap as long as this. */
const LONGEST_GAP_MS = 7 * 24 * HOUR_MS;

/** Kept, so that a large file is not read again at each key. */
const coverages = new Map<string, Coverage>();

function bulkOf(path: string, timesMs: Float64Array): Coverage {
  let bulk = { path, rows: 0, firstMs: Infinity, lastMs: -Infinity };
  for (let first = 0, row = 1; row <= timesMs.length; row++) {
    if (timesMs[row] - timesMs[row - 1] < LONGEST_GAP_MS) continue;
    if (row - first > bulk.rows) bulk = { path, rows: row - first, firstMs: timesMs[first], lastMs: timesMs[row - 1] };
    first = row;
  }
  return bulk;
}

export async function coverageOf(path: string): Promise<Coverage> {
  const key = `${path} ${statSync(path, { throwIfNoEntry: false })?.mtimeMs}`;
  const coverage = coverages.get(key) ?? bulkOf(path, (await readAlone({ path }, '.')).table.timeMs.toSorted());
  coverages.set(key, coverage);
  return coverage;
}

export async function stateTimesIn(files: readonly string[]): Promise<number[]> {
  const data = await openGridded(files, () => undefined);
  data.close();
  return data.timesMs;
}

/** The synoptic hour whose window has the first reports. Undefined if the first of the initial states leads to them. */
export function startFromReports(covered: readonly Coverage[], [stateMs]: readonly number[]): number | undefined {
  const filled = covered.filter(({ rows }) => rows);
  const isFollowed = filled.some(
    ({ firstMs, lastMs }) => firstMs < stateMs + 1.5 * SYNOPTIC_MS && lastMs >= stateMs + 0.5 * SYNOPTIC_MS,
  );
  if (!filled.length || isFollowed) return undefined;
  return Math.round(Math.min(...filled.map(({ firstMs }) => firstMs)) / SYNOPTIC_MS) * SYNOPTIC_MS;
}

/** As many as reach the end of the reports, or of those sources that follow on each other from the start. */
export function cyclesCovering(covered: readonly Coverage[], { start, timing }: Settings): number {
  const endMs = covered
    .toSorted((a, b) => a.firstMs - b.firstMs)
    .reduce(
      (ms, { firstMs, lastMs }) =>
        firstMs < Math.max(ms, parseTime(start)) + LONGEST_GAP_MS ? Math.max(ms, lastMs) : ms,
      -Infinity,
    );
  return cyclesUpTo(endMs, parseTime(start), timing);
}

export function coverageWarnings(covered: readonly Coverage[], { start, cycles, timing }: Settings): string[] {
  return covered.flatMap(({ path, rows, firstMs, lastMs }) => {
    if (!rows) return `${basename(path)} has no report.`;
    const [first, last] = [firstMs, lastMs].map((ms) => cyclesUpTo(ms, parseTime(start), timing));
    const inside = Math.max(0, Math.min(cycles, last) - Math.max(1, first) + 1);
    const lacking = inside ? `${counted(cycles - inside, 'cycle')} of the ${cycles}` : 'any of these cycles';
    const period = `${basename(path)} runs from ${minute(firstMs)} to ${utc(lastMs)}`;
    return inside < cycles ? `${period}, and has no report for ${lacking}.` : [];
  });
}

export function stateWarning(stateTimesMs: number[], { start, timing }: Settings): string | undefined {
  const fromMs = parseTime(start) - timing.lengthHours * HOUR_MS;
  const stateMs = stateTimeFor(stateTimesMs, fromMs);
  if (!stateTimesMs.length || isOnTime(stateMs, fromMs)) return undefined;
  return `The initial state is of ${utc(stateMs)}, but the first forecast begins at ${utc(fromMs)}. The ensemble will start without that day's weather.`;
}
