// How a member is found to have blown up, and how it is replaced. The limits and the rule are Windlass's own.
import type { FailedMember } from '../experiment/record.ts';
import type { TaskSettings } from '../experiment/settings/tasks.ts';
import { formatTime } from '../formats/time.ts';
import { TRUTH_INDEX, type Member } from '../models/model.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';

/** What a model task gives in the place of a member that blew up. */
export interface BlowUp {
  readonly index: number;
  readonly timeMs: number;
  readonly blewUp: string;
}

export const isBlowUp = (outcome: object): outcome is BlowUp => 'blewUp' in outcome;

type Bounds = readonly [least: number, most: number, unit: string];

/** These limits lie far outside any weather, so that only a numerical instability reaches them. */
const PRESSURE_BOUNDS: Bounds = [200, 1500, 'hPa'];
const TEMPERATURE_BOUNDS: Bounds = [50, 600, 'K'];
const WIND_BOUNDS: Bounds = [-600, 600, 'm/s'];
const TRACER_BOUNDS: Bounds = [-1, 1, 'kg/kg'];
const LARGEST_FLOAT32 = 3.5e38;

/** The first value outside a range. NaN counts as outside. */
function outlier(values: Float32Array, least: number, most: number): number | undefined {
  for (let i = 0; i < values.length; i++) if (!(values[i] >= least && values[i] <= most)) return values[i];
  return undefined;
}

export const allFinite = (values: Float32Array): boolean =>
  outlier(values, -LARGEST_FLOAT32, LARGEST_FLOAT32) === undefined;

function reached(name: string, value: number, unit = ''): string {
  const quantity = name.replaceAll('_', ' ');
  return Number.isFinite(value)
    ? `${quantity} reached ${Number(value.toPrecision(3))} ${unit}`
    : `${quantity} is not finite`;
}

/** The reason why no atmosphere could have these fields, or nothing if one could. */
export function whyAbsurd({ logSurfacePressure, levels }: SigmaFields): string | undefined {
  const logPa = outlier(logSurfacePressure, Math.log(100 * PRESSURE_BOUNDS[0]), Math.log(100 * PRESSURE_BOUNDS[1]));
  if (logPa !== undefined) return reached('surface_pressure', Math.exp(logPa) / 100, PRESSURE_BOUNDS[2]);
  for (const [name, field] of Object.entries(levels)) {
    const [least, most, unit] =
      name === 'temperature' ? TEMPERATURE_BOUNDS : name.endsWith('_wind') ? WIND_BOUNDS : TRACER_BOUNDS;
    const value = outlier(field, least, most);
    if (value !== undefined) return reached(name, value, unit);
  }
  return undefined;
}

/**
 * Checks a member's fields, and also its model variables, which hold what the fields do not show, such as its noise.
 */
export function blowUpOf({ index, timeMs, variables }: Member, fields?: SigmaFields): BlowUp | undefined {
  let blewUp = fields && whyAbsurd(fields);
  for (const [name, values] of Object.entries(variables)) {
    if (!allFinite(values)) blewUp ??= reached(name, NaN);
  }
  return blewUp === undefined ? undefined : { index, timeMs, blewUp };
}

export function describeBlowUp({ index, timeMs, blewUp }: BlowUp, stage: FailedMember['stage']): string {
  const who = index === TRUTH_INDEX ? 'The truth' : `Member ${index}`;
  return `${who} blew up in the ${stage}, by ${formatTime(timeMs)}: ${blewUp}.`;
}

/**
 * For each member that blew up, the two whose mean it becomes: the next healthy ones after it, in a ring, that no other
 * has taken. A mean stays within the ensemble's range and, unlike a copy, differs from every member even in a model
 * without noise. Throws if the run must stop instead.
 */
export function replacementsFor(
  blowUps: readonly BlowUp[],
  members: number,
  stage: FailedMember['stage'],
  rule: TaskSettings['failedMember'],
): FailedMember[] {
  if (!blowUps.length) return [];
  const truth = blowUps.find(({ index }) => index === TRUTH_INDEX);
  const replaceable = !truth && 3 * blowUps.length <= members;
  if (rule === 'stop' || !replaceable) {
    const others = truth ? [] : blowUps.slice(1).map(({ index }) => index);
    const sentences = [
      describeBlowUp(truth ?? blowUps[0], stage),
      others.length > 0 && `So did ${others.length > 1 ? 'members' : 'member'} ${others.join(', ')}.`,
      rule === 'replace' && !truth && 'No more than a third of the ensemble can be replaced.',
      'The finished cycles are intact.',
      truth ? 'Try less noise, or another seed.' : 'Try less inflation, or set increments.smoothingWavenumber.',
      replaceable && 'With failedMember: replace, the run goes on.',
    ];
    throw new Error(sentences.filter(Boolean).join(' '));
  }
  const taken = new Set(blowUps.map(({ index }) => index));
  return blowUps.map(({ index, blewUp }) => {
    const replacedBy: number[] = [];
    for (let next = index; replacedBy.length < 2; next = (next + 1) % members) {
      if (!taken.has(next)) replacedBy.push(next);
      taken.add(next);
    }
    return { member: index, stage, reason: blewUp, replacedBy };
  });
}
