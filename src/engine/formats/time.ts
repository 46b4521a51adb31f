// Times are milliseconds since 1970 in UTC, as float64, everywhere in the engine.

export const HOUR_MS = 3_600_000;
export const DAY_MS = 24 * HOUR_MS;

const ISO_TIME =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ]?(\d\d)(?::?(\d\d)(?::?(\d\d(?:\.\d+)?))?)?)? ?(?:Z|UTC|GMT|([+-])(\d\d):?(\d\d)?)?$/i;

/**
 * Reads an ISO 8601 time, with or without separators, down to the day, hour, minute or second.
 * A time with no zone is UTC. Returns NaN for anything else, 30 February included.
 */
export function parseTime(text: string): number {
  const match = ISO_TIME.exec(text.trim());
  if (!match) return NaN;
  const [year, month, day, hour, minute, second, , zoneHours, zoneMinutes] = match.slice(1).map((s) => Number(s ?? 0));
  const midnight = new Date(0);
  midnight.setUTCFullYear(year, month - 1, day);
  const seconds = hour * 3600 + minute * 60 + second;
  if (midnight.getUTCMonth() !== month - 1 || minute > 59 || second > 60 || seconds > 86_400) return NaN;
  const zoneSeconds = (match[7] === '-' ? -60 : 60) * (zoneHours * 60 + zoneMinutes);
  return midnight.getTime() + Math.round((seconds - zoneSeconds) * 1000);
}

/** As in 1995-03-18T06:00:00Z. */
export function formatTime(timeMs: number): string {
  return new Date(timeMs).toISOString().replace('.000Z', 'Z');
}

/** As in 19950318T0600Z: a legal file name on every system, which sorts by time and which `parseTime` reads. */
export function compactTime(timeMs: number): string {
  return `${formatTime(timeMs).slice(0, 16).replace(/[-:]/g, '')}Z`;
}
