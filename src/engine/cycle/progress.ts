// How far a cycle has come.

/** In the order of a cycle. Only a cold start has the first. */
export type Stage = 'cold start' | 'reports' | 'forecast' | 'analysis' | 'update' | 'writing';

export type MemberStatus = 'waiting' | 'running' | 'done' | 'failed';

/** One task of a Slurm job array. */
export interface JobStatus {
  /** As squeue shows it, such as 1234_5. */
  readonly id: string;
  /** Slurm's own word, such as PENDING, RUNNING or TIMEOUT. */
  readonly state: string;
  /** Why it waits, or why it ended, if Slurm says. */
  readonly reason?: string;
  readonly members: readonly number[];
  /** From 1. */
  readonly attempt: number;
}

/** Where a stage that works member by member stands. */
export interface TaskProgress {
  /** In the order of the members. */
  readonly members: readonly MemberStatus[];
  /** Under Slurm, each task's latest submission. */
  readonly jobs?: readonly JobStatus[];
}

export type Progress = (fraction: number, tasks?: TaskProgress) => void;
