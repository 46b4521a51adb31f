// How numbers, times and places are written, on screen and in the report alike.
import { DAY_MINUTES, DAY_MS } from '../engine/constants.ts';

export type Maybe = number | null | undefined;

const MISSING = '–';

export const isNumber = (value: unknown): value is number => Number.isFinite(value);

/** With a true minus sign, and none before a number that rounds to zero. */
export function decimal(value: Maybe, digits = 2): string {
  if (!isNumber(value)) return MISSING;
  const text = Math.abs(value).toFixed(digits);
  return value < 0 && Number(text) ? `−${text}` : text;
}

/** As short as its significant digits allow: for ticks, and for values of unknown size. */
export function brief(value: Maybe, digits = 6): string {
  return isNumber(value) ? String(Number(value.toPrecision(digits))).replace(/^-/, '−') : MISSING;
}

const GROUPED = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });

export const whole = (value: Maybe): string => (isNumber(value) ? GROUPED.format(value).replace('-', '−') : MISSING);

/** As in "1 cycle" and "1,200 cycles". */
export const counted = (count: number, noun: string): string => `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

/** As in 1995-03-18 06:00, for a column whose heading says UTC. */
export const minute = (time: string | number): string => new Date(time).toISOString().slice(0, 16).replace('T', ' ');

export const utc = (time: string | number): string => `${minute(time)} UTC`;

export const daysAfter = (timeMs: number, days: number): number => timeMs + days * DAY_MS;

export function duration(seconds: number): string {
  if (seconds < 9.5) return `${decimal(seconds, 1)} s`;
  if (seconds < 90) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 90) return `${minutes} min`;
  return minutes < 48 * 60 ? `${decimal(minutes / 60, 1)} h` : `${decimal(minutes / DAY_MINUTES, 1)} days`;
}

export function bytes(count: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(1, count)) / 3));
  return `${brief(count / 1000 ** power, power ? 2 : 3)} ${['B', 'kB', 'MB', 'GB', 'TB'][power]}`;
}

export function position(latDeg: Maybe, lonDeg: Maybe, digits = 2): string {
  if (!isNumber(latDeg) || !isNumber(lonDeg)) return 'no position';
  const angle = (degrees: number, sides: string): string =>
    `${decimal(Math.abs(degrees), digits)}°${sides[Number(degrees < 0)]}`;
  return `${angle(latDeg, 'NS')} ${angle(lonDeg, 'EW')}`;
}

/** A name such as `background_check`, in words. */
export const spaced = (name: string): string => name.replaceAll('_', ' ');

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
