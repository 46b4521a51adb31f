// An experiment's alerts. They follow from its cycles' records, so no other file is opened.
import { alertsByCycle, type CycleAlert } from '../diagnostics/alerts.ts';
import type { CycleSummary } from '../diagnostics/cycle-summary.ts';
import { verdictOfFate } from '../diagnostics/selection.ts';
import { parseTime } from '../formats/time.ts';
import type { FateName } from '../observations/fates.ts';
import type { CycleRecord } from './record.ts';

/** Its fits are in their quantities' own units. */
export function summaryOf(record: CycleRecord): CycleSummary {
  const { departures, spread, trueError, failedMembers, sourceFaults, fieldChecks, storedFit, run } = record;
  const verdicts = { assimilated: 0, monitored: 0, rejected: 0, 'set aside': 0 };
  for (const [fate, count] of Object.entries(departures.fates)) verdicts[verdictOfFate(fate as FateName)] += count;
  const { sources, twin } = run.settings;
  const roleOf = (name: string) => (sources.find((source) => source.name === name) ?? twin)?.role;
  const fits = Object.entries(departures.variables).map(([name, { assimilated, monitored }]) => [
    name,
    { assimilated, monitored },
  ]);
  return {
    timeMs: parseTime(record.time),
    isWindowEmpty: run.window.from === run.window.to,
    fates: departures.fates,
    verdicts,
    sources: departures.sources
      .filter(({ name }) => roleOf(name) !== 'off')
      .map(({ name, reports, fates }) => ({
        name,
        reports,
        accepted: (fates.assimilated ?? 0) + (fates.monitored ?? 0),
        isMonitored: roleOf(name) === 'monitor',
        problem: run.sources.find((source) => source.name === name)?.problems[0],
      })),
    fits: Object.fromEntries(fits),
    spread,
    trueError,
    meanSurfacePressureHpa: record.meanSurfacePressureHpa.analysis,
    failedMembers,
    sourceFaults,
    fieldChecks,
    storedFit,
    device: run.device,
    seconds: run.seconds,
  };
}

/** Each cycle's alerts in turn, from the records of an experiment's cycles in their order. */
export const alertsIn = (records: readonly CycleRecord[]): CycleAlert[] => alertsByCycle(records.map(summaryOf)).flat();
