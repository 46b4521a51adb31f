import type { ModelError } from '../experiment/learned.ts';
import type { Settings } from '../experiment/settings/schema.ts';
import { HOUR_MS } from '../formats/time.ts';
import type { Forcing } from '../models/model.ts';
import type { ForcingFiles } from './forcing.ts';

/** The times of one cycle. */
export interface Window {
  readonly analysisMs: number;
  /** Reports count from this time, inclusive, to that, exclusive. */
  readonly fromMs: number;
  readonly toMs: number;
  /** The model's outputs. They span the reports, and the analysis time is among them. */
  readonly outputsMs: readonly number[];
  /** Where an incremental update begins, if increments are not added at once. */
  readonly updateFromMs?: number;
  /** Records that span the forecast, if they come from files. */
  readonly forcings: readonly Forcing[];
  /** The model is corrected for this throughout the cycle. */
  readonly modelError?: ModelError;
}

/**
 * The cycle that follows an ensemble valid at `previousMs`, which has had the reports before `usedToMs`. A window that
 * is as long as the cycle begins at that time, whatever the cycle's length was before. A shorter one begins no earlier.
 */
export function windowAfter(
  previousMs: number,
  { timing, increments }: Pick<Settings, 'timing' | 'increments'>,
  forcing?: ForcingFiles,
  usedToMs?: number,
): Window {
  const { lengthHours, windowHours = lengthHours, outputStepHours } = timing;
  const analysisMs = previousMs + lengthHours * HOUR_MS;
  const halfMs = (windowHours * HOUR_MS) / 2;
  const stepMs = outputStepHours * HOUR_MS;
  const centredMs = analysisMs - halfMs;
  const fromMs = windowHours < lengthHours ? Math.max(centredMs, usedToMs ?? centredMs) : (usedToMs ?? centredMs);
  const [before, after] = [Math.max(halfMs, analysisMs - fromMs), halfMs].map((ms) => Math.ceil(ms / stepMs));
  return {
    analysisMs,
    fromMs,
    toMs: Math.max(fromMs, analysisMs + halfMs),
    outputsMs: Array.from({ length: before + 1 + after }, (_, n) => analysisMs + (n - before) * stepMs),
    updateFromMs: increments.incremental ? (previousMs + analysisMs) / 2 : undefined,
    forcings: forcing?.between(previousMs, analysisMs + after * stepMs) ?? [],
  };
}
