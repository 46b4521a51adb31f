// Learns the model's systematic error from the increments. As in Li et al. (2009, Mon. Wea. Rev. 137, 3407) it has a
// steady and a daily part, but both are learned while cycling, with a fading memory as in Dee (2005, Q. J. R. Meteorol.
// Soc. 131, 3323). The limits are Windlass's own.
import { DAY_MS, HOUR_MS } from '../../constants.ts';
import type { Moments } from '../../diagnostics/ensemble.ts';
import { OFFSET_TERMS, type ModelError } from '../../experiment/learned.ts';
import type { ModelErrorSettings } from '../../experiment/settings/learning.ts';
import { LOG_SURFACE_PRESSURE, mapFields, type SigmaFields } from '../../sphere/sigma-fields.ts';

/** The increments of a cold start correct the weather that was drawn, and say nothing about the model. */
const SETTLING_HOURS = 36;
/**
 * Learning is quick at first, and slows as the evidence adds up, much as a running mean does. Quick learning takes chance
 * for bias, and so adds noise of its own.
 */
const FIRST_LEARNING_DAYS = 3;
const SLOWING_PER_DAY = 0.6;
/** The most of an increment that counts, so that one missed storm is not taken for a bias. ln ps is 3 hPa. */
const LARGEST: Readonly<Record<string, number>> = {
  [LOG_SURFACE_PRESSURE]: 0.003,
  temperature: 1.5,
  u_component_of_wind: 4,
  v_component_of_wind: 4,
};

/**
 * The factor of each term of the offset. The last is steady, for the detail that the model cannot hold, such as that
 * beside mountains. It has the mean square of the others, so that all are learned equally fast.
 */
export function offsetTerms(timeMs: number): number[] {
  const angle = (2 * Math.PI * (timeMs % DAY_MS)) / DAY_MS;
  return [Math.cos(angle), Math.sin(angle), Math.cos(2 * angle), Math.sin(2 * angle), Math.SQRT1_2];
}

/** The mean increment within its limits. Moisture has none, because rain would remove what was added. */
function evidenceOf(like: SigmaFields, background: Moments, analysis: Moments): SigmaFields {
  return mapFields(like, (field, name) => {
    const evidence = new Float32Array(field.length);
    const isPressure = name === LOG_SURFACE_PRESSURE;
    const [before, after] = [background, analysis].map(({ mean }) => mean[isPressure ? 'surface_pressure' : name]);
    const largest = LARGEST[name] ?? 0;
    for (let at = 0; at < evidence.length; at++) {
      const change = isPressure ? Math.log(after[at] / before[at]) : after[at] - before[at];
      evidence[at] = Math.max(-largest, Math.min(change, largest));
    }
    return evidence;
  });
}

function renewed(old: Float32Array, kept: number, evidence: Float32Array, gain: number): Float32Array {
  const next = new Float32Array(old.length);
  for (let at = 0; at < next.length; at++) next[at] = kept * old[at] + gain * evidence[at];
  return next;
}

/** What a cycle that ended at `timeMs` adds to the known error. `like` is any member's fields. */
export function learnModelError(
  known: ModelError | undefined,
  { learningDays, memoryDays }: ModelErrorSettings,
  cycle: { timeMs: number; lengthHours: number; like: SigmaFields; background: Moments; analysis: Moments },
): ModelError {
  const { timeMs, lengthHours, like, background, analysis } = cycle;
  const { hours, hourly, offset } = known ?? {
    hours: 0,
    hourly: mapFields(like, ({ length }) => new Float32Array(length)),
    offset: Array.from({ length: OFFSET_TERMS }, () => new Float32Array(like.logSurfacePressure.length)),
  };
  if (hours < SETTLING_HOURS) return { hours: hours + lengthHours, hourly, offset };

  const days = (lengthHours * HOUR_MS) / DAY_MS;
  const taughtDays = ((hours - SETTLING_HOURS) * HOUR_MS) / DAY_MS;
  const paceDays = Math.min(learningDays, FIRST_LEARNING_DAYS + SLOWING_PER_DAY * taughtDays);
  const [gain, kept] = [-Math.expm1(-days / paceDays), Math.exp(-days / memoryDays)];
  const evidence = evidenceOf(like, background, analysis);
  const { logSurfacePressure, levels } = evidence;
  // Cycles that are half a day or more apart cannot tell a daily error from a steady one, so they learn no offset.
  const offsetGain = lengthHours < 12 ? gain : 0;
  const terms = offsetTerms(timeMs);
  return {
    hours: hours + lengthHours,
    hourly: mapFields(hourly, (field, name) =>
      renewed(field, kept, levels[name] ?? logSurfacePressure, gain / lengthHours),
    ),
    offset: offset.map((field, term) => renewed(field, kept, logSurfacePressure, offsetGain * terms[term])),
  };
}
