// Signs that a cycle is in trouble, cycle by cycle and as episodes over time.
import { formatTime } from '../formats/time.ts';
import { RULES, type AlertKind } from './alert-rules.ts';
import type { CycleSummary } from './cycle-summary.ts';
import type { Finding, Severity } from './rule.ts';

/** What one cycle raised. */
export interface CycleAlert extends Finding {
  /** As in 1995-03-18T06:00:00Z. */
  readonly cycle: string;
  readonly kind: AlertKind;
  readonly severity: Severity;
  /** The title, the text and the remedy in one line. */
  readonly message: string;
}

/** An unbroken series of cycles that raised one title with one severity. Its words are those of the last. */
export interface Alert extends CycleAlert {
  readonly fromMs: number;
  readonly toMs: number;
}

/** No rule looks further back. */
const MOST_CYCLES_SEEN = 60;

const redFirst = (a: CycleAlert, b: CycleAlert): number => Number(b.severity === 'red') - Number(a.severity === 'red');

/** A list for each cycle. A cycle is judged only by itself and earlier ones, so later cycles never change its alerts. */
export function alertsByCycle(cycles: readonly CycleSummary[]): CycleAlert[][] {
  let raised: string[] = [];
  return cycles.map((cycle, n) => {
    const earlier = cycles.slice(Math.max(0, n - MOST_CYCLES_SEEN), n);
    const alerts = Object.entries(RULES).flatMap(([kind, { severity, find }]) =>
      find(cycle, earlier, raised).map((finding) => ({
        cycle: formatTime(cycle.timeMs),
        kind: kind as AlertKind,
        severity,
        message: `${finding.title}. ${finding.text} ${finding.remedy}`,
        ...finding,
      })),
    );
    raised = alerts.map(({ title }) => title);
    return alerts.sort(redFirst);
  });
}

/** The latest first. */
export function alertsOf(cycles: readonly CycleSummary[]): Alert[] {
  const alerts: Alert[] = [];
  let open = new Map<string, number>();
  alertsByCycle(cycles).forEach((raised, n) => {
    const { timeMs } = cycles[n];
    const stillOpen = new Map<string, number>();
    for (const alert of raised) {
      const key = `${alert.severity} ${alert.title}`;
      const place = open.get(key) ?? alerts.length;
      alerts[place] = { ...alert, fromMs: alerts[place]?.fromMs ?? timeMs, toMs: timeMs };
      stillOpen.set(key, place);
    }
    open = stillOpen;
  });
  return alerts.sort((a, b) => b.toMs - a.toMs || redFirst(a, b));
}
