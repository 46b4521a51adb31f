import { meanAndSpread } from '../diagnostics/ensemble.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import type { Settings } from '../experiment/settings.ts';
import { analyse } from '../filters/analyse.ts';
import type { Problem } from '../filters/problem.ts';
import type { Feedback } from '../observations/feedback.ts';
import { probesOf } from '../observations/operator.ts';
import { assimilatedRows, checkBackground, screenReports } from '../observations/quality-control.ts';
import type { Source } from '../observations/sources.ts';
import { RADIANS_PER_DEGREE } from '../sphere/grid.ts';
import type { Stage } from './events.ts';
import type { ForcingFiles } from './forcing.ts';
import type { MemberView } from './forecast.ts';
import { StateVector } from './state-vector.ts';
import type { ModelTasks, Progress } from './tasks.ts';
import type { Twin } from './twin.ts';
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
}

/** One cycle: forecast through the window, check the reports, analyse, and add the increments. */
export async function runCycle(
  { settings, tasks, sources, twin }: CycleSetup,
  state: EnsembleState,
  window: Window,
  progressOf: (stage: Stage) => Progress,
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
  const feedback = screenReports(batches, window.analysisMs, geometry, settings.quality);
  const { probes, probeOfRow } = probesOf(feedback);

  const background = await tasks.forecast(state.members, window, probes, progressOf('forecast'));
  const vector = new StateVector(geometry.grid, probes, background);
  const equivalents = background.map((_, member) => vector.equivalents(member));
  fillRows(probeOfRow, equivalents, feedback.background, feedback.backgroundSpread);
  fillRows(
    probeOfRow,
    background.map(({ equivalents }) => equivalents.raw),
    feedback.backgroundRawOrography,
  );
  checkBackground(feedback, settings.quality);

  let analysis: readonly MemberView[] = background;
  const observations = observationsOf(feedback, (row) => vector.elementOf(probeOfRow[row]));
  // With nothing to assimilate the ensemble runs free, and is not inflated either.
  if (observations.value.length) {
    await analyse(
      { members: background.length, ensemble: vector.ensemble, domains: vector.domains, observations },
      settings.filter,
      {
        threads: tasks.threads,
        random: { seed: settings.seed, timeMs: window.analysisMs },
        onProgress: progressOf('analysis'),
      },
    );
    const changes = background.map(({ member, rewound }, n) => ({ member, rewound, increment: vector.increment(n) }));
    analysis = await tasks.update(changes, window, progressOf('update'));
  }
  fillRows(probeOfRow, equivalents, feedback.analysis, feedback.analysisSpread);
  return { background, analysis, truth: observed?.truth, feedback };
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

function observationsOf(feedback: Feedback, elementOfRow: (row: number) => number): Problem['observations'] {
  const rows = [...assimilatedRows(feedback)];
  return {
    value: Float64Array.from(rows, (row) => feedback.observed[row]),
    errorSd: Float64Array.from(rows, (row) => feedback.error[row]),
    coordinates: Float64Array.from(
      rows.flatMap((row) => [feedback.lonDeg[row], feedback.latDeg[row]]),
      (angle) => angle * RADIANS_PER_DEGREE,
    ),
    element: Int32Array.from(rows, elementOfRow),
  };
}
