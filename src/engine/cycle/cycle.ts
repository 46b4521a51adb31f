import type { Moments } from '../diagnostics/ensemble.ts';
import type { ColumnDiagnostics } from '../experiment/analysis-file.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import type { Settings } from '../experiment/settings.ts';
import { analyse } from '../filters/analyse.ts';
import type { Feedback } from '../observations/feedback.ts';
import { probesOf } from '../observations/probes.ts';
import { assimilatedRows, type ReportBatch } from '../observations/quality-control.ts';
import { settle } from '../observations/reasons.ts';
import { joinTables } from '../observations/report-table.ts';
import type { Source } from '../observations/sources.ts';
import type { StationBias } from '../observations/station-bias.ts';
import type { Stage } from './events.ts';
import type { ForcingFiles } from './forcing.ts';
import type { MemberView } from './forecast.ts';
import type { EarlierEnsemble, Smoothed } from './smoother.ts';
import { StateVector } from './state-vector.ts';
import type { Progress } from './task-progress.ts';
import type { ModelTasks } from './tasks.ts';
import type { Twin } from './twin.ts';
import { columnDiagnostics, filterFor, isByLevel, weatherProblem } from './weather-problem.ts';
import { WindowReports } from './window-reports.ts';
import type { Window } from './window.ts';

export interface CycleSetup {
  readonly settings: Settings;
  readonly tasks: ModelTasks;
  readonly sources: readonly Source[];
  readonly twin?: Twin;
  readonly forcing?: ForcingFiles;
  readonly warn: (message: string) => void;
}

/** Its arrays hold until the next cycle begins. */
export interface CycleResult {
  readonly backgroundMoments: Promise<Moments>;
  readonly analysisMoments: Promise<Moments>;
  /** Of each member's forecast. */
  readonly tendenciesHpaPerHour: readonly number[];
  readonly analysis: readonly MemberView[];
  readonly truth?: MemberView;
  readonly feedback: Feedback;
  readonly biases: readonly StationBias[];
  readonly columns: ColumnDiagnostics;
  /** The latest first. */
  readonly smoothed: readonly Smoothed[];
}

function readBatches(sources: readonly Source[], { fromMs, toMs }: Window): Promise<ReportBatch[]> {
  const used = sources.filter(({ role }) => role !== 'off');
  return Promise.all(used.map(async (source) => ({ source, table: await source.reports(fromMs, toMs) })));
}

/** One cycle: forecast through the window, check the reports, analyse, and add the increments. */
export async function runCycle(
  { settings, tasks, sources, twin }: CycleSetup,
  state: EnsembleState,
  window: Window,
  progressOf: (stage: Stage) => Progress,
  earlier: readonly EarlierEnsemble[] = [],
): Promise<CycleResult> {
  const { geometry, levelFields } = tasks.model;
  progressOf('reports')(0);
  const planned = twin?.plan(window, levelFields);
  const batches = [...(await readBatches(sources, window)), ...(planned ? [planned] : [])];
  const probing = probesOf(joinTables(batches.map(({ table }) => table)), levelFields);
  const { probes, probeOfRow } = probing;

  const running = [...state.members, ...(twin && state.truth ? [state.truth] : [])];
  const background = await tasks.forecast(running, window, probes, progressOf('forecast'));
  const truth = running.length > state.members.length ? background.pop() : undefined;
  // The threads work on these while this one checks the reports.
  const backgroundMoments = tasks.moments('background', background);
  if (planned && truth) {
    const first = probeOfRow.length - planned.table.length;
    twin?.observe(planned.table, (row) => truth.equivalents.dynamics[probeOfRow[first + row]], window);
  }
  const reports = new WindowReports(settings, tasks.model, batches, probing, window.analysisMs, state.biases);
  reports.judge(background);
  const { feedback } = reports;
  const rows = assimilatedRows(feedback);
  const filter = filterFor(settings, feedback, rows);
  const vector = new StateVector(
    geometry,
    probes,
    background,
    isByLevel(filter),
    reports.probeHeights,
    tasks.memory.vector,
  );

  let analysis: readonly MemberView[] = background;
  const laggedEnsembles = earlier.map(({ members }, n) => vector.pack(members, n + 1));
  let diagnostics;
  // With nothing to assimilate the ensemble runs free, and is not inflated either.
  if (rows.length) {
    await backgroundMoments;
    progressOf('analysis')(0);
    await tasks.pack(vector, background);
    const problem = weatherProblem(settings, vector, reports, rows);
    const { domains, skipped } = await analyse({ ...problem, laggedEnsembles }, filter, {
      threads: tasks.threads,
      random: { seed: settings.seed, timeMs: window.analysisMs },
      onProgress: progressOf('analysis'),
    });
    diagnostics = domains;
    for (const observation of skipped) settle(feedback, rows[observation], 'skipped');
    analysis = await tasks.update(vector, background, window, progressOf('update'));
  }
  const analysisMoments = tasks.moments('analysis', analysis);
  const biases = reports.finish(background.map((_, member) => vector.equivalents(member)));
  const smoothed = earlier.map((before, lag) => ({
    before,
    after: { ...before, members: vector.unpack(laggedEnsembles[lag]) },
  }));
  const columns = columnDiagnostics(settings, vector, diagnostics);
  const tendenciesHpaPerHour = background.map(({ tendencyHpaPerHour }) => tendencyHpaPerHour);
  return {
    backgroundMoments,
    analysisMoments,
    tendenciesHpaPerHour,
    analysis,
    truth,
    feedback,
    biases,
    columns,
    smoothed,
  };
}
