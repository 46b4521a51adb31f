// Which rows of a window's feedback a statistic is about.
import { FATE_NAMES, type FateName } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { PRESSURE, QUANTITIES, quantityOf, type QuantityName } from '../observations/quantities.ts';
import { rowsWhere } from '../observations/report-table.ts';
import { isInRegion, type RegionName } from './regions.ts';

export type Role = 'assimilated' | 'monitored';
/** A row that is set aside says nothing against its station. */
export type Verdict = Role | 'rejected' | 'set aside';

const SET_ASIDE: readonly FateName[] = [
  'unsupported_variable',
  'duplicate',
  'superseded',
  'thinned',
  'merged',
  'skipped',
  'above_top',
];

export function verdictOfFate(fate: FateName): Verdict {
  if (fate === 'assimilated' || fate === 'monitored') return fate;
  return SET_ASIDE.includes(fate) ? 'set aside' : 'rejected';
}

const PASSED: readonly FateName[] = ['assimilated', 'monitored', 'thinned', 'merged', 'skipped'];

/** Whether a row passed every check, even if another then came to stand for it. */
export const hasPassed = (fate: FateName): boolean => PASSED.includes(fate);

const VERDICTS = FATE_NAMES.map(verdictOfFate);

export const verdictOf = ({ fate }: Feedback, row: number): Verdict => VERDICTS[fate[row]];

/** Each report belongs to the nearest of these in ln p. */
export const LEVELS_HPA = [1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 50, 20] as const;

const BOUNDS_HPA = LEVELS_HPA.slice(1).map((hpa, n) => Math.sqrt(hpa * LEVELS_HPA[n]));

/** A pressure is its own level. */
export function levelOf(feedback: Feedback, row: number): number {
  const hpa = quantityOf(feedback, row) === PRESSURE ? feedback.observed[row] : feedback.pressureHpa[row];
  return Number.isNaN(hpa) ? NaN : LEVELS_HPA[BOUNDS_HPA.findLastIndex((bound) => hpa < bound) + 1];
}

export interface Selection {
  readonly quantity: QuantityName;
  readonly source?: string;
  readonly region?: RegionName;
  /** One of `LEVELS_HPA`. */
  readonly levelHpa?: number;
}

/** Whatever their fates. */
export function selectRows(feedback: Feedback, { quantity, source, region, levelHpa }: Selection): Int32Array {
  const wanted = QUANTITIES.findIndex(({ name }) => name === quantity);
  return rowsWhere(
    feedback,
    (row) =>
      quantityOf(feedback, row) === wanted &&
      (source === undefined || feedback.sources[feedback.source[row]].name === source) &&
      (region === undefined || isInRegion(region, feedback.latDeg[row], feedback.lonDeg[row])) &&
      (levelHpa === undefined || levelOf(feedback, row) === levelHpa),
  );
}
