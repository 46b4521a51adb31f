import { meanAndSpread } from '../diagnostics/ensemble.ts';
import type { ColumnDiagnostics } from '../experiment/analysis-file.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import type { Settings } from '../experiment/settings.ts';
import { analyse } from '../filters/analyse.ts';
import type { CommonSettings } from '../filters/method.ts';
import { FATE } from '../observations/fates.ts';
import type { Feedback } from '../observations/feedback.ts';
import { probesOf } from '../observations/operator.ts';
import { assimilatedRows, checkBackground, screenReports } from '../observations/quality-control.ts';
import { scoreRows } from '../observations/scores.ts';
import type { Source } from '../observations/sources.ts';
import type { Stage } from './events.ts';
import type { ForcingFiles } from './forcing.ts';
import type { MemberView } from './forecast.ts';
import type { EarlierEnsemble, Smoothed } from './smoother.ts';
import { StateVector } from './state-vector.ts';
import type { ModelTasks, Progress } from './tasks.ts';
import type { Twin } from './twin.ts';
import { columnDiagnostics, weatherProblem } from './weather-problem.ts';
import type { Window } from './window.ts';

export interface CycleSetup {
  readonly settings: Settings;
  readonly tasks: ModelTasks;
  readonly sources: readonly Source[];
  readonly twin?: Twin;
  readonly forcing?: ForcingFiles;
  readonly warn: (message: string) => void;
}

export interface CycleResult {
  readonly background: readonly MemberView[];
  readonly analysis: readonly MemberView[];
  readonly truth?: MemberView;
  readonly feedback: Feedback;
  readonly columns: ColumnDiagnostics;
  /** The latest first. */
  readonly smoothed: readonly Smoothed[];
}

/** One cycle: forecast through the window, check the reports, analyse, and add the increments. */
export async function runCycle(
  { settings, tasks, sources, twin }: CycleSetup,
  state: EnsembleState,
  window: Window,
  progressOf: (stage: Stage) => Progress,
  earlier: readonly EarlierEnsemble[] = [],
): Promise<CycleResult> {
  const { geometry } = tasks.model;
  progressOf('reports')(0);
  const observed = twin && state.truth && (await twin.observe(tasks, state.truth, window));
  const batches = await Promise.all(
    [...sources, ...(observed ? [observed.source] : [])].map(async (source) => ({
      source,
      table: await source.reports(window.fromMs, window.toMs),
    })),
  );
  const feedback = screenReports(batches, window.analysisMs, geometry, settings.quality, settings.members);
  const { probes, probeOfRow } = probesOf(feedback);

  const background = await tasks.forecast(state.members, window, probes, progressOf('forecast'));
  const { localisation }: CommonSettings = settings.filter;
  const vector = new StateVector(geometry, probes, background, Boolean(localisation?.vertical));
  const equivalents = background.map((_, member) => vector.equivalents(member));
  fillRows(probeOfRow, equivalents, feedback.background, feedback.backgroundSpread);
  fillRows(
    probeOfRow,
    background.map(({ equivalents }) => equivalents.raw),
    feedback.backgroundRawOrography,
  );
  checkBackground(feedback, settings.quality);
  scoreRows(feedback, equivalents, probeOfRow, settings.seed);

  let analysis: readonly MemberView[] = background;
  const rows = assimilatedRows(feedback);
  const laggedEnsembles = earlier.map(({ members }) => vector.pack(members));
  let diagnostics;
  // With nothing to assimilate the ensemble runs free, and is not inflated either.
  if (rows.length) {
    const problem = weatherProblem(settings, vector, feedback, rows, probeOfRow);
    const { domains, skipped } = await analyse({ ...problem, laggedEnsembles }, settings.filter, {
      threads: tasks.threads,
      random: { seed: settings.seed, timeMs: window.analysisMs },
      onProgress: progressOf('analysis'),
    });
    diagnostics = domains;
    for (const observation of skipped) feedback.fate[rows[observation]] = FATE.skipped;
    const changes = background.map(({ member, rewound }, n) => ({ member, rewound, increment: vector.increment(n) }));
    analysis = await tasks.update(changes, window, progressOf('update'));
  }
  fillRows(probeOfRow, equivalents, feedback.analysis, feedback.analysisSpread);
  const smoothed = earlier.map((before, lag) => ({
    before,
    after: { ...before, members: vector.unpack(laggedEnsembles[lag]) },
  }));
  const columns = columnDiagnostics(settings, vector, diagnostics);
  return { background, analysis, truth: observed?.truth, feedback, columns, smoothed };
}

/** Puts the ensemble's mean and spread at each probe into the rows that belong to it. */
function fillRows(
  probeOfRow: Int32Array,
  equivalents: readonly (Float32Array | Float64Array)[],
  means: Float64Array,
  spreads?: Float64Array,
): void {
  const { mean, spread } = meanAndSpread(equivalents);
  probeOfRow.forEach((probe, row) => {
    if (probe < 0) return;
    means[row] = mean[probe];
    if (spreads) spreads[row] = spread[probe];
  });
}
