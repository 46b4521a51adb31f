// The middle steps of a cycle: the filter's analysis, and its return to the members.
import type { Moments } from '../diagnostics/ensemble.ts';
import type { ColumnDiagnostics } from '../experiment/analysis-file.ts';
import { analyse } from '../filters/analyse.ts';
import type { DomainDiagnostics } from '../filters/domains.ts';
import { assimilatedRows } from '../observations/quality-control.ts';
import { settle } from '../observations/reasons.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';
import type { Background } from './background.ts';
import type { CycleSetup } from './cycle-setup.ts';
import type { MemberView } from './forecast.ts';
import { fitDetail } from './hybrid-gain.ts';
import { inflate } from './learning/inflation.ts';
import type { Progress } from './progress.ts';
import { StateVector } from './state-vector.ts';
import { columnDiagnostics, filterFor, isByLevel, weatherProblem } from './weather-problem.ts';
import type { WindowReports } from './window-reports.ts';
import type { Window } from './window.ts';

/** The analysis of an earlier cycle, which a smoother goes on improving. */
export interface EarlierEnsemble {
  readonly timeMs: number;
  readonly members: readonly SigmaFields[];
}

export interface CycleAnalysis {
  /** The state vector holds the analysis, unless there was nothing to assimilate. */
  readonly vector: StateVector;
  readonly hasAssimilated: boolean;
  /** What the hybrid gain adds to each member's ln ps in the output. */
  readonly detail?: Float32Array;
  readonly columns: ColumnDiagnostics;
  /** Each earlier ensemble without and with this cycle's reports, the latest first. */
  readonly smoothed: readonly { readonly before: EarlierEnsemble; readonly after: EarlierEnsemble }[];
}

export interface Updated {
  readonly members: readonly MemberView[];
  /** [member][probe]: the members' equivalents of the reports, carried through the analysis. */
  readonly equivalents: readonly Float32Array[];
  /** The threads work these out while the reports are being scored. */
  readonly moments: Promise<Moments>;
}

/** Runs the filter on the reports that passed. With none, the ensemble runs free and is not inflated either. */
export async function analyseWindow(
  { settings, tasks }: CycleSetup,
  background: Background,
  reports: WindowReports,
  earlier: readonly EarlierEnsemble[],
  progress: Progress,
  inflation?: Float32Array,
): Promise<CycleAnalysis> {
  const { feedback, probes, probeHeights } = reports;
  const rows = assimilatedRows(feedback);
  const filter = filterFor(settings, feedback, rows);
  const { geometry } = tasks.model;
  const vector = new StateVector(
    geometry,
    probes,
    background.members,
    isByLevel(filter),
    probeHeights,
    tasks.memory.vector,
  );
  const laggedEnsembles = earlier.map(({ members }, n) => vector.pack(members, n + 1));
  const hasAssimilated = rows.length > 0;
  let domains: DomainDiagnostics | undefined;
  if (hasAssimilated) {
    await background.moments;
    progress(0);
    await tasks.pack(vector, background.members);
    const result = await analyse({ ...weatherProblem(settings, vector, reports, rows), laggedEnsembles }, filter, {
      threads: tasks.threads,
      random: { seed: settings.seed, timeMs: background.timeMs },
      onProgress: progress,
    });
    if (inflation) inflate(vector, inflation);
    domains = result.domains;
    for (const observation of result.skipped) settle(feedback, rows[observation], 'skipped');
  }
  const detail = settings.hybridGain && fitDetail(vector, reports, settings.hybridGain);
  const smoothed = earlier.map((before, n) => ({
    before,
    after: { ...before, members: vector.unpack(laggedEnsembles[n]) },
  }));
  const columns = {
    ...columnDiagnostics(settings, vector, domains),
    adaptive_inflation:
      settings.adaptiveInflation && ((hasAssimilated && inflation) || new Float32Array(vector.points).fill(1)),
  };
  return { vector, hasAssimilated, detail, columns, smoothed };
}

/** Adds to each member what the filter has changed in it. */
export async function updateMembers(
  { tasks }: CycleSetup,
  background: Background,
  { vector, hasAssimilated, detail }: CycleAnalysis,
  window: Window,
  progress: Progress,
): Promise<Updated> {
  const members = hasAssimilated
    ? await tasks.update(vector, background.members, window, progress)
    : background.members;
  for (const { fields } of members) detail?.forEach((change, at) => (fields.logSurfacePressure[at] += change));
  return {
    members,
    equivalents: members.map((_, n) => vector.equivalents(n)),
    moments: tasks.moments('analysis', members),
  };
}
