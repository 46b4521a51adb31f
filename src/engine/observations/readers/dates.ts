// Dates for formats that do not carry a whole one.
import { InputError } from '../../errors.ts';
import { DAY_MS, parseTime, utcMs } from '../../formats/time.ts';
import { remedyBy } from './settings.ts';
import type { ReaderInput } from './reader.ts';

const STAMP =
  /(?<!\d)((?:1[789]|20)\d\d)([-_.]?)(\d\d)(?:\2(\d\d)(?:[-_.T ]?(\d\d)(?:[-_.:]?(\d\d)(?:[-_.:]?\d\d)?)?)?)?(?!\d)/g;
/** As in 95031801_sao.wmo. */
const SHORT_STAMP = /(?<!\d)(\d\d)(\d\d)(\d\d)(\d\d)(?!\d)/;

/** The date of a path that gives only a year is the middle of it. */
const HALF_YEAR_MS = 184 * DAY_MS;

export interface NamedTime {
  readonly timeMs: number;
  readonly hasHour: boolean;
}

/** The first date in a file's name. A day stands for its noon, and a month for its middle. */
export function timeInName(name: string): NamedTime | undefined {
  for (const [, year, , month, day, hour, minute] of name.matchAll(STAMP)) {
    const timeMs = utcMs(Number(year), Number(month), Number(day ?? 16), Number(hour ?? 12), Number(minute ?? 0));
    if (!Number.isNaN(timeMs)) return { timeMs, hasHour: hour !== undefined };
  }
  const [year, month, day, hour] = SHORT_STAMP.exec(name)?.slice(1).map(Number) ?? [];
  const timeMs = utcMs(year + (year < 70 ? 2000 : 1900), month, day, hour);
  return Number.isNaN(timeMs) ? undefined : { timeMs, hasHour: true };
}

/** The setting, else the time in the file's name. */
export function statedTimeMs(
  { settings, names, nearMs, pattern }: ReaderInput,
  needsHour: boolean,
): number | undefined {
  if (settings.time) return parseTime(settings.time);
  // In %Y/%m%d%H%M the name 07011200 is of 1 July, and not of 2007.
  const fitsPath = ({ timeMs }: NamedTime): boolean =>
    nearMs === undefined || !/%[Yy]/.test(pattern) || Math.abs(timeMs - nearMs) <= HALF_YEAR_MS;
  return names.map(timeInName).find((time) => time && (time.hasHour || !needsHour) && fitsPath(time))?.timeMs;
}

/** The time of a file that must have one. `lack` says what its reports leave out. */
export function fileTimeMs(input: ReaderInput, needsHour: boolean, lack: string): number {
  const nearMs = needsHour && !input.pattern.includes('%H') ? undefined : input.nearMs;
  const timeMs = statedTimeMs(input, needsHour) ?? nearMs;
  if (timeMs !== undefined) return timeMs;
  throw new InputError(
    `${input.path}: ${lack}. Put the date and hour in the file's name, as in 2019070112, or ` +
      `${remedyBy('time', 'a time such as 2019-07-01T12:00Z')}.`,
  );
}

/** The time with this day of the month that is nearest to another, or NaN. */
export function nearestWithDay(nearMs: number, day: number, hour: number, minute: number): number {
  const near = new Date(nearMs);
  const months = 12 * near.getUTCFullYear() + near.getUTCMonth();
  const candidates = [months - 1, months, months + 1]
    .map((count) => utcMs(Math.floor(count / 12), (count % 12) + 1, day, hour, minute))
    .filter((timeMs) => !Number.isNaN(timeMs));
  return candidates.sort((a, b) => Math.abs(a - nearMs) - Math.abs(b - nearMs))[0] ?? NaN;
}
