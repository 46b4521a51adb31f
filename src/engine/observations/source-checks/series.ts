// What a source's stations have said from hour to hour. This needs no model, so a poor forecast cannot accuse a source.
import { HOUR_MS } from '../../constants.ts';
import { groupRows } from '../report-table.ts';
import { FEWEST_AREAS, median, plateausOf, quantile } from './areas.ts';

/** One variable at one station and level. */
export interface Series {
  readonly area: number;
  /** By the hour since 1970, in order. */
  readonly values: Map<number, number>;
}

/** How the series that report in one hour have changed since their last reports, `gapHours` before. */
export interface Step {
  readonly hour: number;
  readonly gapHours: number;
  /** One for each area. */
  readonly changes: readonly number[];
  readonly scatter: number;
}

export const FEWEST_SERIES = 10;
const LONGEST_GAP_HOURS = 24;

/** The mean distance from the median, with the farthest quarter drawn in. Unlike a median, it sees through rounding. */
function scatterOf(changes: readonly number[]): number {
  const middle = median(changes);
  const distances = changes.map((change) => Math.abs(change - middle));
  const most = quantile(distances, 0.75);
  return distances.reduce((sum, distance) => sum + Math.min(distance, most), 0) / distances.length;
}

export function stepsOf(series: readonly Series[]): Step[] {
  const pairs: { hour: number; gapHours: number; area: number; change: number }[] = [];
  for (const { area, values } of series) {
    let [lastHour, last] = [-Infinity, NaN];
    for (const [hour, value] of values) {
      if (hour - lastHour <= LONGEST_GAP_HOURS)
        pairs.push({ hour, gapHours: hour - lastHour, area, change: value - last });
      [lastHour, last] = [hour, value];
    }
  }
  const groups = groupRows(pairs.keys(), (n) => pairs[n].hour * HOUR_MS + pairs[n].gapHours);
  return [...groups.values()]
    .filter(({ length }) => length >= FEWEST_SERIES)
    .map((group) => {
      const areas = [...groupRows(group, (n) => pairs[n].area).values()];
      const changes = areas.map((own) => median(own.map((n) => pairs[n].change)));
      const { hour, gapHours } = pairs[group[0]];
      return { hour, gapHours, changes, scatter: scatterOf(changes) };
    });
}

/** The most by which weather changes a variable alike in so many areas. */
export type FastestChange = (areas: number, hours: number) => number;

/** A hurricane can cover one area, and a tide all of them. */
export const fastestChangeHpa: FastestChange = (areas, hours) => 2 + hours * (0.7 + 6 / Math.sqrt(areas) + 8 / areas);

/** Of a sounding as a whole, whose values have this error. */
export const fastestChangeAloft =
  (error: number): FastestChange =>
  (areas, hours) =>
    areas < FEWEST_AREAS ? Infinity : error * (3 + 40 / Math.sqrt(areas)) * Math.max(1, hours / 12);

/** The size of a jump that many areas make together. */
export const jumpOf = ({ changes, gapHours }: Step, fastest: FastestChange): number | undefined =>
  plateausOf(changes).find(({ size, areas }) => Math.abs(size) > fastest(areas.length, gapHours))?.size;

/** Rounding to whole hPa can make a scatter of this size from none. */
const LEAST_BREAK_HPA = 0.55;
const DEEP_LOW_HPA = 5;

/**
 * Whether the pressures skip to the weather of another time, as when a clock is reset. They then change far more than
 * in other steps, which makes the clearness exceed 1. Unlike a storm, a break is alone among the steps around it.
 */
export function breakOf(step: Step, steps: readonly Step[]): { clearness: number; standsAlone: boolean } {
  const { hour, gapHours, changes, scatter } = step;
  const alike = steps.filter((other) => other !== step && other.gapHours === gapHours && other.scatter > 0);
  if (alike.length < 3 || jumpOf(step, fastestChangeHpa)) return { clearness: 0, standsAlone: false };
  const usual = median(alike.map((other) => other.scatter));
  const [least, low, high, most] = [0.02, 0.15, 0.85, 0.98].map((share) => quantile(changes, share));
  // A deep low that comes or goes moves the pressure one way only.
  const isLow = (least < -DEEP_LOW_HPA && high < -least / 4) || (most > DEEP_LOW_HPA && low > -most / 4);
  const isAround = (other: Step): boolean => Math.abs(other.hour - hour) === 2 * gapHours;
  return {
    clearness: scatter / Math.max(LEAST_BREAK_HPA, usual * (1.6 + 10 / Math.sqrt(changes.length))),
    standsAlone: !isLow && alike.filter(isAround).every((other) => scatter > 1.5 * other.scatter),
  };
}

const REPEATED_SHARE = 0.95;

/** The least number of hours before which nearly all of an hour's values were the same, where chance cannot do that. */
export function repeatedAfter(series: readonly Series[], hour: number, mostHours: number): number | undefined {
  const reporting = series.filter(({ values }) => values.has(hour));
  for (let lag = 1; lag <= mostHours; lag++) {
    const paired = reporting.filter(({ values }) => values.has(hour - lag));
    if (paired.length < Math.max(2 * FEWEST_SERIES, reporting.length / 2)) continue;
    const same = paired.filter(({ values }) => values.get(hour) === values.get(hour - lag));
    if (same.length < REPEATED_SHARE * paired.length) continue;
    const distinct = [...new Set(same.map(({ values }) => values.get(hour)))];
    const areas = new Set(same.map(({ area }) => area)).size;
    // In calm weather, whole numbers stay the same for hours.
    const isCoarse = distinct.every(Number.isInteger);
    if (distinct.length >= 5 && areas * lag ** 2 >= (isCoarse ? 250 : 25) && areas >= (isCoarse ? 10 : 1)) return lag;
  }
  return undefined;
}
