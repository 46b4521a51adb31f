import { setTimeout } from 'node:timers/promises';

/** The time of day, for polls and cut-offs. A test gives one that need not wait. */
export interface Clock {
  nowMs(): number;
  /** Ends early, and without an error, if the signal is raised. */
  sleep(ms: number, signal?: AbortSignal): Promise<void>;
}

export const systemClock: Clock = {
  nowMs: () => Date.now(),
  sleep: (ms, signal) => setTimeout(ms, undefined, { signal }).catch(() => undefined),
};
