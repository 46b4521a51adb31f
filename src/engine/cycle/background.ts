// The first steps of a cycle: finding where the reports are, and forecasting through the window to meet them there.
import type { Moments } from '../diagnostics/ensemble.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import { probesOf, type Probes } from '../observations/probes.ts';
import type { ReportBatch } from '../observations/quality-control.ts';
import { joinTables } from '../observations/report-table.ts';
import type { CycleSetup } from './cycle-setup.ts';
import type { Forecast } from './forecast.ts';
import type { Progress } from './progress.ts';
import type { Window } from './window.ts';

/** A window's reports before any check. */
export interface GatheredReports {
  /** One for each source in use. A twin's comes last, and has no values until the truth has been forecast. */
  readonly batches: readonly ReportBatch[];
  /** Where the members are to be observed, and the probe of each row of the batches joined. */
  readonly probes: Probes;
  readonly probeOfRow: Int32Array;
}

export interface Background {
  /** The time of the analysis. */
  readonly timeMs: number;
  readonly members: readonly Forecast[];
  readonly truth?: Forecast;
  /** The threads work these out while the reports are being checked. */
  readonly moments: Promise<Moments>;
}

export async function gatherReports(
  { sources, twin, tasks: { model } }: CycleSetup,
  window: Window,
  progress: Progress,
): Promise<GatheredReports> {
  progress(0);
  const used = sources.filter(({ role }) => role !== 'off');
  const batches: ReportBatch[] = await Promise.all(
    used.map(async (source) => ({ source, table: await source.reports(window.fromMs, window.toMs) })),
  );
  if (twin) batches.push(twin.plan(window, model.levelFields));
  return { batches, ...probesOf(joinTables(batches.map(({ table }) => table)), model.levelFields) };
}

/** Runs the members through the window. A twin's truth runs beside them, and gives the twin's reports their values. */
export async function forecastWindow(
  { tasks, twin }: CycleSetup,
  state: EnsembleState,
  window: Window,
  { batches, probes, probeOfRow }: GatheredReports,
  progress: Progress,
): Promise<Background> {
  const truths = twin && state.truth ? [state.truth] : [];
  const members = await tasks.forecast([...state.members, ...truths], window, probes, progress);
  const [truth] = members.splice(state.members.length);
  const moments = tasks.moments('background', members);
  if (twin && truth) {
    const { table } = batches[batches.length - 1];
    const ownProbes = probeOfRow.subarray(probeOfRow.length - table.length);
    twin.observe(table, (row) => truth.equivalents.dynamics[ownProbes[row]], window);
  }
  return { timeMs: window.analysisMs, members, truth, moments };
}
