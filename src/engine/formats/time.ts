// Times are milliseconds since 1970 in UTC, as float64, everywhere in the engine.
import { DAY_MS, DAY_S, HOUR_MS, HOUR_S, MINUTE_MS } from '../constants.ts';

export { DAY_MS, HOUR_MS, MINUTE_MS };

const ISO_TIME =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ]?(\d\d)(?::?(\d\d)(?::?(\d\d(?:\.\d+)?))?)?)? ?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)?$/i;

/** The calendar repeats after 400 years. */
const CALENDAR_CYCLE_MS = 146_097 * DAY_MS;

/** A time from its parts, with months from 1. NaN where there is no such time. 24:00 ends a day. */
export function utcMs(year: number, month: number, day: number, hour = 0, minute = 0, second = 0): number {
  // Date.UTC takes the years 0 to 99 for 1900 to 1999.
  const midnightMs = Date.UTC(year + 400, month - 1, day);
  const isDate = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || midnightMs < Date.UTC(year + 400, month));
  const seconds = hour * HOUR_S + minute * 60 + second;
  const isClock = Math.min(hour, minute, second) >= 0 && minute <= 59 && second <= 60 && seconds <= DAY_S;
  return isDate && isClock && year >= 0 && year <= 9999
    ? midnightMs - CALENDAR_CYCLE_MS + Math.round(seconds * 1000)
    : NaN;
}

/**
 * Reads an ISO 8601 time, with or without separators, down to the day, hour, minute or second.
 * A time with no zone is UTC. Returns NaN for anything else, 30 February included.
 */
export function parseTime(text: string): number {
  const match = ISO_TIME.exec(text.trim());
  if (!match) return NaN;
  const part = (index: number): number => Number(match[index] ?? 0);
  const zoneMs = (match[7] === '-' ? -MINUTE_MS : MINUTE_MS) * (part(8) * 60 + part(9));
  return utcMs(part(1), part(2), part(3), part(4), part(5), part(6)) - zoneMs;
}

/** As in 1995-03-18T06:00:00Z. */
export function formatTime(timeMs: number): string {
  return new Date(timeMs).toISOString().replace('.000Z', 'Z');
}

/** As in 19950318T0600Z: a legal file name on every system, which sorts by time and which `parseTime` reads. */
export function compactTime(timeMs: number): string {
  return `${formatTime(timeMs).slice(0, 16).replace(/[-:]/g, '')}Z`;
}
