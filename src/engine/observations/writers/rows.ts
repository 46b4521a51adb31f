// The rows of feedback that other assimilation systems can take.
import { FATE, isAccepted } from '../fates.ts';
import type { Feedback } from '../feedback.ts';
import { pressureHeightM } from '../row-pressures.ts';
import { QUANTITIES, quantityOf } from '../quantities.ts';
import { hasPosition } from '../validity.ts';

export interface FeedbackRow {
  readonly feedback: Feedback;
  readonly row: number;
  /** A place in `QUANTITIES`. */
  readonly quantity: number;
  /** Converts from the unit of feedback to SI, in which DART and IODA hold their values. */
  readonly siPerUnit: number;
  /** For a pressure, the height at which `observed` holds. For any other row, its station's elevation. */
  readonly heightM: number;
}

/** Why a row was not used, in the classes that both systems have. */
export type Outcome = 'assimilated' | 'monitored' | 'noEquivalent' | 'outlier' | 'thinned' | 'rejected';

export function outcomeOf({ feedback, row }: FeedbackRow): Outcome {
  const fate = feedback.fate[row];
  if (isAccepted(fate)) return fate === FATE.assimilated ? 'assimilated' : 'monitored';
  if (Number.isNaN(feedback.background[row])) return 'noEquivalent';
  if (fate === FATE.background_check || fate === FATE.buddy_check) return 'outlier';
  return [FATE.thinned, FATE.merged, FATE.skipped].includes(fate) ? 'thinned' : 'rejected';
}

/** The rows that have a position and an observed value, in order of time. */
export function exchangeableRows(cycles: readonly Feedback[]): FeedbackRow[] {
  const rows: FeedbackRow[] = [];
  for (const feedback of cycles) {
    for (let row = 0; row < feedback.length; row++) {
      const quantity = quantityOf(feedback, row);
      if (quantity < 0 || !hasPosition(feedback, row) || !Number.isFinite(feedback.observed[row])) continue;
      const heightM = pressureHeightM(feedback, row);
      rows.push({ feedback, row, quantity, siPerUnit: QUANTITIES[quantity].siPerUnit, heightM });
    }
  }
  return rows.sort((a, b) => a.feedback.timeMs[a.row] - b.feedback.timeMs[b.row]);
}
