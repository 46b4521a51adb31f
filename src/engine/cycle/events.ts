import type { CycleRecord } from '../experiment/record.ts';

/** In the order of a cycle. Only a cold start has the first. */
export type Stage = 'cold start' | 'reports' | 'forecast' | 'analysis' | 'update' | 'writing';

/** What a run tells its host, as plain JSON. */
export type RunEvent =
  | { type: 'started'; device: string; tasks: number; cyclesDone: number; cycles: number }
  /** `time` is that of the analysis being worked on, and `fraction` the finished part of the stage. */
  | { type: 'progress'; time: string; stage: Stage; fraction: number }
  | { type: 'warning'; message: string }
  /** The cycle is on disk. */
  | { type: 'cycle'; record: CycleRecord; cyclesDone: number; cycles: number };
