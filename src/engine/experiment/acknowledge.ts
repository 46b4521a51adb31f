// An acknowledgement says that someone has seen an alert. It hides nothing, and it holds for as long as the alert goes
// on unbroken with the same severity.
import type { Alert } from '../diagnostics/alerts.ts';
import { parseTime } from '../formats/time.ts';
import type { ExperimentFolder } from './folder.ts';
import { appendToLog, readLog, thisUser } from './log.ts';

export interface Acknowledgement {
  readonly at: string;
  readonly by?: string;
  readonly note?: string;
}

export type SeenAlert = Alert & { readonly acknowledged?: Acknowledgement };

export function acknowledge(folder: ExperimentFolder, alerts: readonly Alert[], note?: string): void {
  const words = note?.trim() || undefined;
  appendToLog(
    folder,
    alerts.map(({ cycle, title, severity }) => ({
      type: 'acknowledged',
      message: `Acknowledged: ${title}.${words ? ` Note: ${words}` : ''}`,
      by: thisUser(),
      cycle,
      title,
      severity,
      note: words,
    })),
  );
}

export function withAcknowledgements(folder: ExperimentFolder, alerts: readonly Alert[]): SeenAlert[] {
  const given = readLog(folder).entries.filter(({ type, setAside }) => type === 'acknowledged' && !setAside);
  return alerts.map((alert) => {
    const entry = given.findLast(
      ({ title, severity, cycle = '' }) =>
        title === alert.title &&
        severity === alert.severity &&
        parseTime(cycle) >= alert.fromMs &&
        parseTime(cycle) <= alert.toMs,
    );
    return entry ? { ...alert, acknowledged: { at: entry.at, by: entry.by, note: entry.note } } : alert;
  });
}
