// Ticks at synoptic hours. ECharts' own would fall at 04:00 and 08:00, between the cycles.
import { range } from 'd3-array';
import { DAY_MS, HOUR_MS } from '../../engine/constants.ts';
import { minute } from '../format.ts';

const STEPS_HOURS = [1, 3, 6, 12, ...[1, 2, 3, 5, 10, 20, 30, 60, 120, 365].map((days) => 24 * days)];

export const dayOf = (timeMs: number): string => new Date(timeMs).toUTCString().slice(5, 11).replace(/^0/, '');
export const hourOf = (timeMs: number): string => minute(timeMs).slice(11);

export const tickLabel = (timeMs: number): string => (timeMs % DAY_MS ? hourOf(timeMs) : dayOf(timeMs));

/** At most `most` of them, and no closer than the data are to each other. */
export function timeTicks(fromMs: number, toMs: number, most: number, spacingMs: number): number[] {
  const leastMs = Math.max(Math.min(spacingMs, 6 * HOUR_MS), (toMs - fromMs) / Math.max(1.5, most));
  const stepMs =
    HOUR_MS * (STEPS_HOURS.find((hours) => hours * HOUR_MS >= leastMs) ?? 24 * Math.ceil(leastMs / HOUR_MS / 24));
  const ticks = range(Math.ceil(fromMs / stepMs) * stepMs, toMs + 1, stepMs);
  return ticks.length ? ticks : [fromMs];
}
