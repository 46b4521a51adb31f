// Evidence against a source is counted in areas and not in reports, so that a dense cluster of stations counts once.
import { HOUR_MS } from '../../constants.ts';
import type { Feedback } from '../feedback.ts';
import { boxesOf } from '../quality/thinning.ts';
import { groupRows } from '../report-table.ts';

/** Weather is much the same across an area of this side. */
const AREA_KM = 300;

/** Gives the number of a row's area. */
export const areasOf = (feedback: Feedback, km = AREA_KM): ((row: number) => number) => boxesOf(feedback, km).boxOf;

export const hourOf = (timeMs: number): number => Math.floor(timeMs / HOUR_MS);

export function quantile(values: ArrayLike<number>, share: number): number {
  return values.length < 2 ? values[0] : new Float64Array(values).sort()[Math.round(share * (values.length - 1))];
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

export const medianSize = (values: readonly number[]): number => median(values.map(Math.abs));

/** The rows of each key, by rising key. */
export const inOrder = (rows: readonly number[], keyOf: (row: number) => number): [number, number[]][] =>
  [...groupRows(rows, keyOf)].sort(([a], [b]) => a - b);

/** At most about so many of the rows, evenly spaced. */
export function someOf(rows: readonly number[], most: number): number[] {
  const stride = Math.ceil(rows.length / most);
  return rows.filter((_, n) => n % stride === 0);
}

/** Over fewer areas, a storm looks like a fault. */
export const FEWEST_AREAS = 15;

/**
 * A value that all the areas, or a large part of them, have in common, with the places of those areas. An error of a
 * feed is the same wherever it applies. Weather fades with distance, so it leaves many areas with a part of its value.
 */
export function plateausOf(values: readonly number[]): { size: number; areas: number[] }[] {
  const fewest = Math.max(Math.min(FEWEST_AREAS, 0.65 * values.length), 0.1 * values.length);
  const all = [...values.keys()];
  const within = (size: number, least: number, most: number): number[] =>
    all.filter((area) => values[area] / size > least && values[area] / size <= most);
  return [0.5, 0.05, 0.95].flatMap((share) => {
    const size = quantile(values, share);
    const areas = within(size, 0.7, 1.3);
    return areas.length >= Math.max(fewest, 3 * within(size, 0.3, 0.7).length) ? { size, areas } : [];
  });
}
