// What the rules of alerts have in common.
import type { CycleSummary } from './cycle-summary.ts';

/** Red means that the analysis, or a source, cannot be trusted. Amber asks for a look. */
export type Severity = 'red' | 'amber';

export interface Finding {
  /** Findings of one title in successive cycles are one alert. */
  readonly title: string;
  readonly text: string;
  readonly remedy: string;
  /** In the place of its rule's. */
  readonly severity?: Severity;
}

/** `earlier` ends with the cycle before, and `raised` has the titles of that cycle's findings. */
export type Rule = (cycle: CycleSummary, earlier: readonly CycleSummary[], raised: readonly string[]) => Finding[];

/** Statistics of fewer reports are too noisy to judge by. */
export const FEWEST_REPORTS = 20;

export const hpa = (value: number): string => `${value.toFixed(Math.abs(value) < 0.1 ? 3 : 2)} hPa`;
export const percent = (share: number): string => `${Math.round(100 * share)}%`;
