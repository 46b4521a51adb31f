// Putting the analysis back into the members, at once or over a period.
import { withBatch, type Member, type WeatherModel } from '../models/model.ts';
import { isTracer, mapFields, type SigmaFields } from '../sphere/sigma-fields.ts';
import { blowUpOf, type BlowUp } from './blow-up.ts';
import { viewOf, type Forecast, type MemberView } from './forecast.ts';
import { stepper } from './stepper.ts';
import type { Window } from './window.ts';

export interface Change extends Pick<Forecast, 'member' | 'rewound'> {
  readonly increment: SigmaFields;
}

/**
 * Limits an increment, in place, so that it takes no more water than there is. The ripples of a spectral field dip
 * below zero by themselves. Those are left, so that a zero increment stays zero.
 */
export function leavingWater(increment: SigmaFields, background: SigmaFields): SigmaFields {
  for (const name of Object.keys(increment.levels).filter(isTracer)) {
    const [change, water] = [increment.levels[name], background.levels[name]];
    for (let at = 0; at < change.length; at++)
      if (change[at] < 0) change[at] = Math.max(change[at], Math.min(0, -water[at]));
  }
  return increment;
}

/**
 * Incremental analysis update (Bloom et al. 1996, Mon. Wea. Rev. 124, 1256): the increment is fed in step by step over
 * a period centred on the analysis. This runs the first half again, and leaves the second pending.
 */
function rerun(model: WeatherModel, changes: readonly Change[], { analysisMs, forcings }: Window): Member[] {
  const rewound = changes.flatMap((change) => change.rewound ?? []);
  const steps = (analysisMs - rewound[0].timeMs) / model.stepMs;
  const pending = changes.map(({ increment }) => ({
    steps,
    increment: mapFields(increment, (field) => field.map((value) => value / (2 * steps))),
  }));
  const withPending = (members: Member[]): Member[] => members.map((member, n) => ({ ...member, pending: pending[n] }));
  return withBatch(model, rewound, (batch) => {
    stepper(model, batch, withPending(rewound), forcings)(analysisMs);
    return withPending(batch.save());
  });
}

/** Adds each member's increment. The fields that come back are the background's plus all that the model took of it. */
export function update(model: WeatherModel, changes: readonly Change[], window: Window): (MemberView | BlowUp)[] {
  const { fields, members } = withBatch(
    model,
    changes.map(({ member }) => member),
    (batch) => {
      batch.addIncrement(changes.map(({ increment }) => increment));
      return { fields: batch.fields(), members: window.updateFromMs === undefined ? batch.save() : undefined };
    },
  );
  return (members ?? rerun(model, changes, window)).map(
    (member, n) => blowUpOf(member, fields[n]) ?? viewOf(model, member, fields[n]),
  );
}
