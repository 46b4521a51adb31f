// Times as the CF conventions store them (section 4.4): numbers of a unit since a date.
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import { parseTime } from '../time.ts';
import type { DatasetFile } from './dataset.ts';

const UNITS: [RegExp, number][] = [
  [/^(days?|d)$/, DAY_MS],
  [/^(hours?|hrs?|h)$/, HOUR_MS],
  [/^(minutes?|mins?)$/, MINUTE_MS],
  [/^(seconds?|secs?|s)$/, 1000],
  [/^milliseconds?$/, 1],
  [/^microseconds?$/, 1e-3],
  [/^nanoseconds?$/, 1e-6],
];

const GREGORIAN_REFORM_MS = Date.UTC(1582, 9, 15);

function originMs(text: string, calendar: string): number {
  // CF allows fields without their leading zeros, as in "1-1-1 0:0:0.0".
  const padded = text.replace(/^\d{1,3}(?=-)/, (year) => year.padStart(4, '0')).replace(/(?<![\d.])\d(?!\d)/g, '0$&');
  const timeMs = parseTime(padded.replace(/\s+/g, ' '));
  if (calendar === 'proleptic_gregorian' || !(timeMs < GREGORIAN_REFORM_MS)) return timeMs;
  // Before the reform the standard calendar is the Julian one.
  const date = new Date(timeMs);
  const year = date.getUTCFullYear() - (date.getUTCMonth() < 2 ? 1 : 0);
  return timeMs + (Math.floor(year / 100) - Math.floor(year / 400) - 2) * DAY_MS;
}

/** A variable of times ("hours since 1900-01-01") or of durations ("hours") in milliseconds, to the nearest second. */
export function millisecondsOf({ path, variables }: DatasetFile, name: string): number[] {
  const { attributes, values } = variables[name];
  const calendar = String(attributes.calendar ?? 'standard').toLowerCase();
  if (!['standard', 'gregorian', 'proleptic_gregorian'].includes(calendar)) {
    throw new InputError(`${path}: "${name}" uses the calendar "${calendar}". Convert it to the standard calendar.`);
  }
  const [unit, origin] = String(attributes.units)
    .trim()
    .split(/\s+since\s+/i);
  const unitMs = UNITS.find(([pattern]) => pattern.test(unit.toLowerCase()))?.[1] ?? NaN;
  const zeroMs = origin === undefined ? 0 : originMs(origin, calendar);
  const times = Array.from(values, (value) => 1000 * Math.round((zeroMs + value * unitMs) / 1000));
  if (times.some((timeMs) => Number.isNaN(new Date(timeMs).getTime()))) {
    throw new InputError(
      `${path}: "${name}", in "${attributes.units}", cannot be read as times. ` +
        'Give it a value for each record and units like "hours since 1900-01-01".',
    );
  }
  return times;
}
