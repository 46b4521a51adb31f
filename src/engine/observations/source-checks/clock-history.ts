// Follows the times of one quantity of one source through a window: whether its values are old, or of another hour.
import { HOUR_MS } from '../../constants.ts';
import { FEWEST_AREAS } from './areas.ts';
import type { Sign } from './fault.ts';
import { REMEMBERED_HOURS, type Standing } from './memory.ts';
import { breakOf, repeatedAfter, stepsOf, type Series, type Step } from './series.ts';

/** A clock that is set right breaks the series as much as it did before, so a fainter break will do. */
const MENDING_BREAK = 0.7;
const LEAST_LATENESS_HOURS = 3;
/** A break may have set the clock right. So it holds a source back for a day only, and is forgotten after a week. */
const CLOCK_HOURS = { held: 24, remembered: 168 };

/** One break in the series begins a fault of the clock, and the next ends it. So does a break after stale values. */
function clockAfter(
  { clock, isStale }: Standing,
  step: Step | undefined,
  steps: readonly Step[],
  lag = 0,
): Standing['clock'] {
  const { clearness, standsAlone } = step ? breakOf(step, steps) : { clearness: 0, standsAlone: false };
  const isLate = lag >= LEAST_LATENESS_HOURS;
  if (clock === 'early' && isLate) return undefined;
  // Once a late clock has run out of old values, they look sound. So it is followed, if its mend would show.
  if (lag)
    return clock ?? (isLate && (clearness > 1 || (step?.gapHours === 1 && step.scatter > 0)) ? 'late' : undefined);
  if (clock || isStale) return clearness > MENDING_BREAK ? undefined : clock;
  return clearness > 1 && standsAlone ? 'early' : undefined;
}

/** Brings `standing` up to date, hour by hour. Only pressures come often enough for a break to show. */
export function clockSigns(
  hours: readonly number[],
  series: readonly Series[],
  standing: Standing,
  isPressure: boolean,
): Sign[] {
  const steps = stepsOf(series).sort((a, b) => a.gapHours - b.gapHours);
  return hours.flatMap((hour): Sign[] => {
    let lag = repeatedAfter(series, hour, REMEMBERED_HOURS);
    const sinceBreak = hour - (standing.breakHour ?? -Infinity);
    const step = steps.find((one) => isPressure && one.hour === hour && one.changes.length >= FEWEST_AREAS);
    // Stations that report late in the hour, or seldom, show the last break again in the hours after it.
    const isNew = sinceBreak >= Math.max(2, step?.gapHours ?? 0);
    if (sinceBreak > CLOCK_HOURS.remembered) standing.clock = undefined;
    const clock = clockAfter(standing, isNew ? step : undefined, steps, lag);
    if (standing.clock === 'early' && !clock) {
      // It will now give again the values that it gave too early.
      for (const { values } of series) for (const earlier of values.keys()) if (earlier < hour) values.delete(earlier);
      lag = undefined;
    }
    if (clock !== standing.clock || (standing.isStale && !lag && !clock)) standing.breakHour = hour;
    standing.clock = clock;
    // Values that have never been seen to change may be made up for a trial, so they raise the alert but are used.
    standing.isStale = Boolean(lag) && (standing.isStale || steps.some(({ scatter }) => scatter > 0));
    if (lag) {
      const evidence = `repeats the values of ${lag} ${lag > 1 ? 'hours' : 'hour'} before under new times.`;
      return [{ kind: 'stale', fromMs: hour * HOUR_MS, evidence, isDoubtful: !standing.isStale }];
    }
    if (!clock) return [];
    const { breakHour = hour } = standing;
    const evidence = 'has skipped to the weather of another time, at all stations at once.';
    return [{ kind: 'clock', fromMs: breakHour * HOUR_MS, evidence, isDoubtful: hour - breakHour > CLOCK_HOURS.held }];
  });
}
