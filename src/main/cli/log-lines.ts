// Alerts and the log as lines on a terminal.
import type { CycleAlert } from '../../engine/diagnostics/alerts.ts';
import type { SeenAlert } from '../../engine/experiment/acknowledge.ts';
import type { LogEntry } from '../../engine/experiment/log.ts';
import { formatTime } from '../../engine/formats/time.ts';

/** Names and reasons come from users' files, and must neither break a line nor steer the terminal. */
export const oneLine = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');

export const alertLine = ({ severity, cycle, message }: CycleAlert, when = cycle): string =>
  oneLine(`${severity} alert, ${when}: ${message}`);

export function episodeLine(alert: SeenAlert): string {
  const { fromMs, toMs, cycle, acknowledged } = alert;
  const line = alertLine(alert, fromMs === toMs ? cycle : `${formatTime(fromMs)} to ${cycle}`);
  if (!acknowledged) return line;
  const { at, by, note } = acknowledged;
  return oneLine(`${line} (Acknowledged at ${at}${by ? ` by ${by}` : ''}${note ? `: ${note}` : ''})`);
}

export function entryLine({ at, type, severity, cycle, setAside, message, by }: LogEntry): string {
  const kind = type === 'alert' ? `${severity} alert` : type;
  const where = cycle && type !== 'back' ? `cycle ${cycle}${setAside ? ', since set aside' : ''}: ` : '';
  return oneLine(`${at}  ${kind.padEnd(12)}  ${where}${message}${by ? ` (${by})` : ''}`);
}
