import { alertsOf, type CycleAlert } from '../diagnostics/alerts.ts';
import { formatTime, parseTime } from '../formats/time.ts';
import { modelLabel } from '../models/settings.ts';
import { withAcknowledgements, type Acknowledgement, type SeenAlert } from './acknowledge.ts';
import { alertsIn, summaryOf } from './alerts.ts';
import { blocksOf, type Block } from './blocks.ts';
import type { ExperimentFolder } from './folder.ts';
import { lockHolder, type LockHolder } from './lock.ts';
import type { CycleRecord } from './record.ts';
import { runStateOf, type RunState } from './run-state.ts';
import type { Settings } from './settings/schema.ts';
import { nextCycleMs } from './timing.ts';

export interface ExperimentStatus {
  readonly path: string;
  readonly model: string;
  readonly settings: Settings;
  /** The process that is running the experiment now. */
  readonly running: LockHolder | null;
  readonly run: RunState;
  readonly cyclesDone: number;
  /** The time of the next analysis. */
  readonly next: string;
  /** Those of each cycle in turn. */
  readonly alerts: (CycleAlert & { readonly acknowledged?: Acknowledgement })[];
  /** Those that apply to the next analysis. */
  readonly blocks: Block[];
  readonly cycles: CycleRecord[];
}

/** The latest first. */
export const episodesOf = (folder: ExperimentFolder, cycles: readonly CycleRecord[]): SeenAlert[] =>
  withAcknowledgements(folder, alertsOf(cycles.map(summaryOf)));

function alertsByTime(folder: ExperimentFolder, cycles: readonly CycleRecord[]): ExperimentStatus['alerts'] {
  const seen = episodesOf(folder, cycles).filter(({ acknowledged }) => acknowledged);
  return alertsIn(cycles).map((alert) => {
    const timeMs = parseTime(alert.cycle);
    const episode = seen.find(({ title, fromMs, toMs }) => title === alert.title && fromMs <= timeMs && timeMs <= toMs);
    return episode ? { ...alert, acknowledged: episode.acknowledged } : alert;
  });
}

export function statusOf(folder: ExperimentFolder): ExperimentStatus {
  const settings = folder.settings();
  const cycles = folder.cycleTimes().map((timeMs) => folder.record(timeMs));
  const nextMs = nextCycleMs(folder, settings);
  return {
    path: folder.path,
    model: modelLabel(settings.model),
    settings,
    running: lockHolder(folder.path) ?? null,
    run: runStateOf(folder),
    cyclesDone: cycles.length,
    next: formatTime(nextMs),
    alerts: alertsByTime(folder, cycles),
    blocks: blocksOf(settings, nextMs).flatMap(({ expired, ...block }) => (expired ? [] : block)),
    cycles,
  };
}
