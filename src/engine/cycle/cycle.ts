// One cycle of the ensemble filter. Each step has a file of its own beside this one.
import type { CycleChecks } from '../diagnostics/cycle-summary.ts';
import type { Learned } from '../experiment/learned.ts';
import type { CycleMemory } from '../experiment/memory.ts';
import type { EnsembleState } from '../experiment/restart.ts';
import type { Feedback } from '../observations/feedback.ts';
import type { StationBias } from '../observations/station-bias.ts';
import { analyseWindow, updateMembers, type CycleAnalysis, type EarlierEnsemble, type Updated } from './analysis.ts';
import { forecastWindow, gatherReports, type Background } from './background.ts';
import { checkCycle } from './checks.ts';
import type { CycleSetup } from './cycle-setup.ts';
import { learnedInUse, learnFromCycle } from './learning/learn.ts';
import type { Progress, Stage } from './progress.ts';
import { checkReports } from './window-reports.ts';
import type { Window } from './window.ts';

/** The arrays are views of shared memory, which the next cycle overwrites. */
export interface CycleResult {
  readonly background: Background;
  readonly analysis: CycleAnalysis;
  readonly updated: Updated;
  readonly feedback: Feedback;
  readonly biases: readonly StationBias[];
  readonly learned: Learned;
  readonly checks: CycleChecks;
  readonly memory: CycleMemory;
}

/** Forecasts through the window, checks the reports, analyses, updates the members, and checks and learns from the outcome. */
export async function runCycle(
  setup: CycleSetup,
  state: EnsembleState,
  times: Window,
  progressOf: (stage: Stage) => Progress,
  earlier: readonly EarlierEnsemble[] = [],
): Promise<CycleResult> {
  const known = learnedInUse(setup.settings, state.learned);
  const window = { ...times, modelError: known.modelError };
  const gathered = await gatherReports(setup, window, progressOf('reports'));
  const background = await forecastWindow(setup, state, window, gathered, progressOf('forecast'));
  const reports = checkReports(setup, gathered, background, state);
  const analysis = await analyseWindow(setup, background, reports, earlier, progressOf('analysis'), known.inflation);
  const updated = await updateMembers(setup, background, analysis, window, progressOf('update'));
  const biases = reports.learn(updated.equivalents);
  const outcome = { background, analysis, updated, feedback: reports.feedback };
  const { checks, memory } = await checkCycle(outcome, reports, state.memory);
  return { ...outcome, biases, checks, memory, learned: await learnFromCycle(setup.settings, known, outcome) };
}

/** What the next cycle starts from, and so what a restart holds. */
export function stateAfter({ background, updated, biases, learned, memory }: CycleResult): EnsembleState {
  return {
    members: updated.members.map(({ member }) => member),
    truth: background.truth?.member,
    biases,
    learned,
    memory,
  };
}
