import type { TaskProgress, Stage } from '../cycle/progress.ts';
import type { CycleAlert } from '../diagnostics/alerts.ts';
import type { SettingChange } from '../experiment/provenance.ts';
import type { CycleRecord } from '../experiment/record.ts';

/** What a run tells its host, as plain JSON. */
export type RunEvent =
  /** Comes again after a change of settings. In a run with no end, `cycles` is always one more than `cyclesDone`. */
  | { type: 'started'; device: string; tasks: number; cyclesDone: number; cycles: number; follow?: boolean }
  /** `time` is that of the analysis being worked on, and `fraction` the finished part of the stage. */
  | { type: 'progress'; time: string; stage: Stage; fraction: number; tasks?: TaskProgress }
  /** A run that follows the clock waits `until` the cut-off of the analysis of `time`. */
  | { type: 'waiting'; time: string; until: string }
  /** These settings differ from those of the last cycle, and apply from the next. */
  | { type: 'settings'; changes: readonly SettingChange[] }
  /** An address has failed, with `problem`, or has answered again. A failure is also given as a warning. */
  | { type: 'source'; name: string; problem?: string }
  | { type: 'warning'; message: string }
  /** The cycle is on disk. `alerts` are those that stand at it. */
  | { type: 'cycle'; record: CycleRecord; cyclesDone: number; cycles: number; alerts?: readonly CycleAlert[] };
