// Cycling in real time.
import type { Window } from '../cycle/window.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import { formatTime, MINUTE_MS } from '../formats/time.ts';
import { systemClock } from '../observations/sources/clock.ts';
import type { Intake } from './intake.ts';
import type { RunOptions } from './run-options.ts';

/** Short sleeps see an edit or a due poll soon, and keep time with a machine that has been suspended. */
const TICK_MS = 10_000;

/** Reports take a while to arrive, so a window stays open past its end. */
export const cutoffOf = (window: Window, { follow }: Settings): number =>
  window.toMs + follow.cutoffMinutes * MINUTE_MS;

/** Polls until the cut-off, and once more then. False if `giveUp` or a pause ended the wait first. */
export async function waitForCutoff(
  window: Window,
  cutoffMs: number,
  intake: Intake,
  options: RunOptions,
  giveUp: () => boolean,
): Promise<boolean> {
  const { clock = systemClock, signal, pause } = options;
  if (clock.nowMs() < cutoffMs)
    options.onEvent?.({ type: 'waiting', time: formatTime(window.analysisMs), until: formatTime(cutoffMs) });
  const woken = AbortSignal.any([signal, pause].filter((one) => one !== undefined));
  while (clock.nowMs() < cutoffMs) {
    await intake.poll(window);
    await clock.sleep(Math.max(0, Math.min(TICK_MS, cutoffMs - clock.nowMs())), woken);
    signal?.throwIfAborted();
    if (pause?.aborted || giveUp()) return false;
  }
  await intake.poll(window, cutoffMs);
  return true;
}

/** A feed that holds only the last hour must be polled while a long cycle is computed, too. */
export async function whilePolling<Result>(
  intake: Intake,
  window: Window,
  work: () => Promise<Result>,
): Promise<Result> {
  const timer = setInterval(() => intake.pollInBackground(window), TICK_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
  }
}
