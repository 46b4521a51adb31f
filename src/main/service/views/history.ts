// A whole run as its cycles' records tell it. No other file is opened, so a long run is quick and a thinned one whole.
import type { MemberSeries } from '../../../common/plotted.ts';
import { QUANTITY_LABELS } from '../../../common/quantities.ts';
import { alertsOf } from '../../../engine/diagnostics/alerts.ts';
import type { CycleSummary } from '../../../engine/diagnostics/cycle-summary.ts';
import type { VariableDepartures } from '../../../engine/diagnostics/departures.ts';
import { messageOf } from '../../../engine/errors.ts';
import { withAcknowledgements, type SeenAlert } from '../../../engine/experiment/acknowledge.ts';
import { summaryOf } from '../../../engine/experiment/alerts.ts';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import type { SettingChange } from '../../../engine/experiment/provenance.ts';
import type { CycleRecord } from '../../../engine/experiment/record.ts';
import { QUANTITIES } from '../../../engine/observations/quantities.ts';
import { CycleCache, timesIn, type Span } from './store.ts';

export interface History {
  readonly cycles: CycleSummary[];
  readonly alerts: SeenAlert[];
  /** Each with the first cycle that it applied to. */
  readonly changes: (SettingChange & { readonly timeMs: number })[];
  /** Why some cycles are left out. */
  readonly faults: string[];
}

function inShownUnits(fit: VariableDepartures | undefined, factor: number): VariableDepartures | undefined {
  if (!fit || factor === 1) return fit;
  const power = (key: string): number => (key === 'count' ? 0 : key.endsWith('Variance') ? 2 : 1);
  const entries = Object.entries(fit).map(([key, value]) => [key, value * factor ** power(key)]);
  return Object.fromEntries(entries);
}

function shownSummary(record: CycleRecord): CycleSummary {
  const summary = summaryOf(record);
  const fits = QUANTITIES.flatMap(({ name }) => {
    const byRole = summary.fits[name];
    const shown = (fit?: VariableDepartures) => inShownUnits(fit, QUANTITY_LABELS[name].factor);
    return byRole ? [[name, { assimilated: shown(byRole.assimilated), monitored: shown(byRole.monitored) }]] : [];
  });
  return { ...summary, fits: Object.fromEntries(fits) };
}

const MOST_RECORDS_KEPT = 100_000;
const records = new CycleCache<
  { summary: CycleSummary } & Pick<CycleRecord, 'members'> & Pick<CycleRecord['run'], 'changes'>
>(MOST_RECORDS_KEPT);

/** A damaged record costs only its own cycle. */
function recordsAt(folder: ExperimentFolder, times: number[], faults: string[] = []) {
  return times.flatMap((timeMs) => {
    try {
      return records.get(folder, timeMs, () => {
        const record = folder.record(timeMs);
        return { summary: shownSummary(record), members: record.members, changes: record.run.changes };
      });
    } catch (error) {
      faults.push(
        error instanceof TypeError
          ? `The record of ${new Date(timeMs).toISOString()} is incomplete.`
          : messageOf(error),
      );
      return [];
    }
  });
}

export function historyOf(folder: ExperimentFolder): History {
  const faults: string[] = [];
  const kept = recordsAt(folder, folder.cycleTimes(), faults);
  const cycles = kept.map(({ summary }) => summary);
  const changes = kept.flatMap(({ summary: { timeMs }, changes }) => changes.map((change) => ({ ...change, timeMs })));
  return { cycles, alerts: withAcknowledgements(folder, alertsOf(cycles)), changes, faults };
}

export const memberSeries = (folder: ExperimentFolder, span: Span): MemberSeries =>
  recordsAt(folder, timesIn(folder, span)).map(({ summary: { timeMs }, members }) => ({ timeMs, ...members }));
