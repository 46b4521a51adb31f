// Dates and times as spreadsheets and people write them. Each is rewritten as ISO 8601 for `parseTime`.
import { DAY_MS, MINUTE_MS } from '../constants.ts';
import { parseTime } from './time.ts';

export type DateOrder = 'dmy' | 'mdy';

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const YEAR_FIRST = /^(\d{4})[-/. ](\d\d?|[a-z]{3,9})[-/. ](\d\d?)(?!\d)/i;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})(?!\d)/;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4})(?!\d)/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[-/ ](\d\d?)(?:st|nd|rd|th)?,?[-/ ](\d{4})(?!\d)/i;
const CLOCK = /^(?:t|_|,? (?:at )?)(\d\d?)(?:[:.h]?(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.?m\.?)? ?(.*)$/i;
const ZONE = /^(?:z|utc|gmt|(?:utc|gmt)?([+-]\d\d(?::?\d\d)?))?$/i;
/** Ten digits that start below 1800 are more likely seconds since 1970 than a year, month, day and hour. */
const EPOCH_SECONDS = /^(?:0\d|1[0-7])\d{8}$/;

function monthNumber(month: string): string {
  return /^\d/.test(month) ? month : String(MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1);
}

/**
 * What a date such as 18/03/1995 shows about the order of day and month: `either` if both readings are dates and
 * differ, undefined if the order does not arise. Dates with points always have the day first.
 */
export function dateOrderOf(text: string): DateOrder | 'either' | undefined {
  const match = YEAR_LAST.exec(text.replace(WEEKDAY, ''));
  if (!match || match[2] === '.') return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  if (first === second || Math.min(first, second) > 12) return undefined;
  return first > 12 ? 'dmy' : second > 12 ? 'mdy' : 'either';
}

function splitDate(text: string, order: DateOrder): [matched: string, year: string, month: string, day: string] | null {
  let match;
  if ((match = YEAR_FIRST.exec(text))) return [match[0], match[1], match[2], match[3]];
  if ((match = DAY_THEN_NAME.exec(text))) return [match[0], match[3], match[2], match[1]];
  if ((match = NAME_THEN_DAY.exec(text))) return [match[0], match[3], match[1], match[2]];
  if (!(match = YEAR_LAST.exec(text))) return null;
  const [matched, first, separator, second, year] = match;
  return order === 'dmy' || separator === '.' ? [matched, year, second, first] : [matched, year, first, second];
}

function isoClock(text: string): string | undefined {
  if (!text) return '';
  const [, hours, minutes = '00', seconds = '00', half, zone] = CLOCK.exec(text) ?? [];
  const offset = hours === undefined ? null : ZONE.exec(zone);
  if (!offset || (half && Number(hours) > 12)) return undefined;
  const hour = half ? (Number(hours) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hours);
  return `T${String(hour).padStart(2, '0')}:${minutes}:${seconds.replace(',', '.')}${offset[1] ?? 'Z'}`;
}

/** Milliseconds since 1970, or NaN. A time with no zone is UTC. A year must have its four digits. */
export function parseWrittenTime(cell: string, order: DateOrder): number {
  if (EPOCH_SECONDS.test(cell)) return NaN;
  const iso = parseTime(cell);
  if (!Number.isNaN(iso)) return iso;
  const text = cell.replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const date = splitDate(text, order);
  if (!date) return NaN;
  const [matched, year, month, day] = date;
  const clock = isoClock(text.slice(matched.length));
  if (clock === undefined) return NaN;
  return parseTime(`${year}-${monthNumber(month).padStart(2, '0')}-${day.padStart(2, '0')}${clock}`);
}

/**
 * Turns what the clocks of a zone such as America/Chicago show, read as if it were UTC, into the true time. That is NaN
 * in the hours that they repeat or skip. Undefined if there is no such zone.
 */
export function zoneConverter(timeZone: string): ((clockMs: number) => number) | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    return undefined;
  }
  const offsetMs = (timeMs: number): number => {
    const [, sign, hours = 0, minutes = 0] = /GMT([+−-])(\d\d):(\d\d)/.exec(format.format(timeMs)) ?? [];
    return (sign === '+' ? MINUTE_MS : -MINUTE_MS) * (60 * Number(hours) + Number(minutes));
  };
  return (clockMs) => {
    const offsets = new Set([offsetMs(clockMs - DAY_MS), offsetMs(clockMs + DAY_MS)]);
    const fitting = [...offsets].filter((offset) => offsets.size === 1 || offsetMs(clockMs - offset) === offset);
    return fitting.length === 1 ? clockMs - fitting[0] : NaN;
  };
}
