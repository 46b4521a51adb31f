// A whole run as its cycles' records tell it. No other file is opened, so a long run is quick and a thinned one whole.
import type { MemberSeries } from '../../../common/plotted.ts';
import { alertsOf } from '../../../engine/diagnostics/alerts.ts';
import type { CycleSummary } from '../../../engine/diagnostics/cycle-summary.ts';
import type { VariableDepartures } from '../../../engine/diagnostics/departures.ts';
import type { Role } from '../../../engine/diagnostics/selection.ts';
import { messageOf } from '../../../engine/errors.ts';
import { withAcknowledgements, type SeenAlert } from '../../../engine/experiment/acknowledge.ts';
import { summaryOf } from '../../../engine/experiment/alerts.ts';
import type { ExperimentFolder } from '../../../engine/experiment/folder.ts';
import type { SettingChange } from '../../../engine/experiment/provenance.ts';
import type { CycleRecord } from '../../../engine/experiment/record.ts';
import { QUANTITIES, type QuantityName } from '../../../engine/observations/quantities.ts';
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

type ByQuantity<Value> = Partial<Record<QuantityName, Partial<Record<Role, Value>>>>;

function eachScaled<Value>(
  values: ByQuantity<Value>,
  scaled: (value: Value | undefined, factor: number) => Value | undefined,
): ByQuantity<Value> {
  const entries = QUANTITIES.flatMap(({ name, shown: { factor } }) => {
    const { assimilated, monitored } = values[name] ?? {};
    return values[name]
      ? [[name, { assimilated: scaled(assimilated, factor), monitored: scaled(monitored, factor) }]]
      : [];
  });
  return Object.fromEntries(entries);
}

function shownSummary(record: CycleRecord): CycleSummary {
  const { fits, storedFit, ...rest } = summaryOf(record);
  const analysis = eachScaled(storedFit?.analysis ?? {}, (rms, factor) => rms && rms * factor);
  return { ...rest, fits: eachScaled(fits, inShownUnits), storedFit: storedFit && { ...storedFit, analysis } };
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
