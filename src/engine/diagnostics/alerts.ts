// Signs that a cycle is in trouble, as episodes over time.
import { RULES, type AlertKind, type Finding } from './alert-rules.ts';
import type { CycleSummary } from './cycle-summary.ts';

/** Its words are those of its last cycle. */
export interface Alert extends Finding {
  readonly kind: AlertKind;
  readonly severity: 'warning' | 'danger';
  /** The first and the last of an unbroken series of cycles. */
  readonly fromMs: number;
  readonly toMs: number;
}

/** No rule looks further back. */
const MOST_CYCLES_SEEN = 60;

/** The latest first. A cycle is judged only by itself and earlier ones, so later cycles never change its alerts. */
export function alertsOf(cycles: readonly CycleSummary[]): Alert[] {
  const alerts: Alert[] = [];
  let open = new Map<string, number>();
  cycles.forEach((cycle, n) => {
    const earlier = cycles.slice(Math.max(0, n - MOST_CYCLES_SEEN), n);
    const stillOpen = new Map<string, number>();
    for (const [kind, { severity, find }] of Object.entries(RULES)) {
      for (const finding of find(cycle, earlier, [...open.keys()])) {
        const place = open.get(finding.title) ?? alerts.length;
        const fromMs = alerts[place]?.fromMs ?? cycle.timeMs;
        alerts[place] = { ...finding, kind: kind as AlertKind, severity, fromMs, toMs: cycle.timeMs };
        stillOpen.set(finding.title, place);
      }
    }
    open = stillOpen;
  });
  return alerts.sort((a, b) => b.toMs - a.toMs || a.severity.localeCompare(b.severity));
}
