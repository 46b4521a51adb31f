// Paths and addresses that hold a date, written with strftime's letters: obs/%Y/%m/%d/%H.csv.
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../formats/time.ts';

export interface DateSettings {
  readonly stepMinutes?: number;
  readonly reachHours?: number;
}

export interface DatedName {
  readonly name: string;
  /** What the name stands for: a minute, an hour, a day, a month or a year. */
  readonly fromMs: number;
  readonly toMs: number;
}

export const DEFAULT_REACH_HOURS = 6;

const DIRECTIVE = /%([YymdjHM])/g;

export const isAddress = (path: string): boolean => /^https?:\/\//i.test(path);

/** `%d` alone does not count: in an address it may be the start of an escape such as %d0. */
export const hasDate = (path: string): boolean => /%[YymjHM]/.test(path);

/** The same as a glob that matches any date. */
export const anyDate = (pattern: string): string =>
  pattern.replace(DIRECTIVE, (_, letter: string) => '[0-9]'.repeat({ Y: 4, j: 3 }[letter] ?? 2));

export function nameAt(pattern: string, timeMs: number): string {
  const iso = new Date(timeMs).toISOString();
  const dayOfYear = Math.floor((timeMs - Date.parse(`${iso.slice(0, 4)}-01-01`)) / DAY_MS) + 1;
  const parts: Record<string, string> = {
    Y: iso.slice(0, 4),
    y: iso.slice(2, 4),
    m: iso.slice(5, 7),
    d: iso.slice(8, 10),
    j: String(dayOfYear).padStart(3, '0'),
    H: iso.slice(11, 13),
    M: iso.slice(14, 16),
  };
  return pattern.replace(DIRECTIVE, (_, letter: string) => parts[letter]);
}

/** The start of the step that holds a time, and of the next. */
function stepAround(pattern: string, timeMs: number, stepMinutes?: number): [number, number] {
  const unitMs = /%M/.test(pattern) ? MINUTE_MS : /%H/.test(pattern) ? HOUR_MS : /%[dj]/.test(pattern) && DAY_MS;
  if (unitMs) {
    const stepMs = Math.max(unitMs, (stepMinutes ?? 0) * MINUTE_MS);
    const startMs = Math.floor(timeMs / stepMs) * stepMs;
    return [startMs, startMs + stepMs];
  }
  const date = new Date(timeMs);
  const [month, months] = pattern.includes('%m') ? [date.getUTCMonth(), 1] : [0, 12];
  return [Date.UTC(date.getUTCFullYear(), month), Date.UTC(date.getUTCFullYear(), month + months)];
}

/** The names whose files may hold reports from one time to another, in order of time. */
export function namesFor(pattern: string, fromMs: number, toMs: number, settings: DateSettings): DatedName[] {
  const reachMs = (settings.reachHours ?? DEFAULT_REACH_HOURS) * HOUR_MS;
  const names = new Map<string, DatedName>();
  for (let timeMs = fromMs - reachMs; timeMs < toMs + reachMs;) {
    const [startMs, endMs] = stepAround(pattern, timeMs, settings.stepMinutes);
    const name = nameAt(pattern, startMs);
    if (!names.has(name)) names.set(name, { name, fromMs: startMs, toMs: endMs });
    timeMs = endMs;
  }
  return [...names.values()];
}

/** A time that gives the month to reports that state only their day. */
export const timeNear = ({ fromMs, toMs }: DatedName): number =>
  toMs - fromMs > DAY_MS ? (fromMs + toMs) / 2 : fromMs;
