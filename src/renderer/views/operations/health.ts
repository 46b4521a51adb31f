// The verdict at the head of Operations. It is green only when everything is known, and nothing is wrong.
import { counted } from '../../../common/format.ts';
import type { CycleSummary } from '../../../engine/diagnostics/cycle-summary.ts';
import type { SeenAlert } from '../../../engine/experiment/acknowledge.ts';
import type { RunState } from '../../../engine/experiment/run-state.ts';

export interface Known {
  readonly isConnected: boolean;
  /** Some cycle's record, or the folder itself, cannot be read. */
  readonly isUnreadable: boolean;
  /** The one on display. */
  readonly cycle?: CycleSummary;
  readonly run?: RunState['state'];
  /** At the cycle on display. */
  readonly active: readonly SeenAlert[];
  /** At any cycle, and not acknowledged. */
  readonly unseen: readonly SeenAlert[];
}

export interface Health {
  readonly tone: 'good' | 'warning' | 'danger' | 'muted';
  readonly text: string;
  readonly note?: string;
}

const toneOf = (alerts: readonly SeenAlert[]) =>
  alerts.some(({ severity }) => severity === 'red') ? 'danger' : 'warning';

export function healthOf({ isConnected, isUnreadable, cycle, run, active, unseen }: Known): Health {
  if (!isConnected) return { tone: 'danger', text: 'Out of date', note: 'no connection' };
  if (active.length) {
    const note = active.every(({ acknowledged }) => acknowledged) ? 'acknowledged' : undefined;
    return { tone: toneOf(active), text: counted(active.length, 'alert'), note };
  }
  if (run === 'died' || run === 'failed') return { tone: 'danger', text: `Run ${run}` };
  if (isUnreadable) return { tone: 'danger', text: 'Not checked', note: 'a file is faulty' };
  if (!cycle) return { tone: 'muted', text: 'No cycle yet' };
  if (unseen.length) return { tone: toneOf(unseen), text: counted(unseen.length, 'alert'), note: 'at other cycles' };
  // An earlier release stored its cycles without checking their sources and their fields.
  if (!cycle.fieldChecks) return { tone: 'muted', text: 'No alerts', note: 'by older checks only' };
  return { tone: 'good', text: 'No alerts' };
}
