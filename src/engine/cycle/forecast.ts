// The work of a model task, wherever it runs.
import { meanPressureChangeHpa, meanPressureHpa } from '../diagnostics/ensemble.ts';
import { formatTime, HOUR_MS } from '../formats/time.ts';
import { withBatch, type Batch, type Forcing, type Member, type WeatherModel } from '../models/model.ts';
import { emptyEquivalents, Observer, type Equivalents, type Probes } from '../observations/operator.ts';
import { mapFields, type SigmaFields } from '../sphere/sigma-fields.ts';
import { blowUpOf, whyAbsurd, type BlowUp } from './blow-up.ts';
import type { Window } from './window.ts';

/** A member with its fields on the grid. */
export interface MemberView {
  readonly member: Member;
  readonly fields: SigmaFields;
  /** The global mean of its surface pressure. */
  readonly meanPressureHpa: number;
}

export interface Forecast extends MemberView {
  readonly equivalents: Equivalents;
  /** The global mean of |∂ps/∂t| over its first hour. */
  readonly tendencyHpaPerHour: number;
  /** Its state where an incremental update begins. */
  readonly rewound?: Member;
}

export interface Change extends Pick<Forecast, 'member' | 'rewound'> {
  readonly increment: SigmaFields;
}

/** For a member that runs alone, and so has no others to be replaced from. */
export function checkFinite({ timeMs }: Member, arrays: ArrayLike<number>[]): void {
  let sum = 0;
  for (const values of arrays) for (let i = 0; i < values.length; i++) sum += values[i];
  if (!Number.isFinite(sum)) throw new Error(`The forecast blew up by ${formatTime(timeMs)}. Check its initial state.`);
}

/** Gives a function that runs a batch of `members` on to a time, feeding in what is left of their last increments. */
export function stepper(
  model: WeatherModel,
  batch: Batch<SigmaFields>,
  members: readonly Member[],
  forcings: readonly Forcing[],
): (toMs: number) => void {
  let [{ timeMs }] = members;
  const fed = members.find(({ pending }) => pending)?.pending;
  let steps = fed?.steps ?? 0;
  // A twin's truth may share the batch, and has nothing to be fed.
  const increments = fed
    ? members.map(
        ({ pending }) => pending?.increment ?? mapFields(fed.increment, ({ length }) => new Float32Array(length)),
      )
    : [];
  return (toMs) => {
    for (; timeMs < toMs; timeMs += model.stepMs) {
      if (steps-- > 0) batch.addIncrement(increments);
      batch.advance(model.stepMs, forcings);
    }
  };
}

function viewOf({ geometry }: WeatherModel, member: Member, fields: SigmaFields): MemberView {
  return { member, fields, meanPressureHpa: meanPressureHpa(geometry.grid, fields.logSurfacePressure) };
}

/** Gives a function that runs members through a window, observing them on the way, for their states at the analysis time. */
export function forecaster(
  model: WeatherModel,
  { analysisMs, outputsMs, updateFromMs, forcings }: Window,
  probes: Probes,
): (members: readonly Member[]) => (Forecast | BlowUp)[] {
  const observer = new Observer(probes, model.geometry, outputsMs);
  const outputStops = outputsMs.filter((timeMs, output) => timeMs === analysisMs || observer.needs(output));
  const lastMs = outputStops[outputStops.length - 1];
  return (members) =>
    withBatch(model, members, (batch) => {
      const runTo = stepper(model, batch, members, forcings);
      const equivalents = members.map(() => emptyEquivalents(probes.length));
      const firstLogPa = batch.logSurfacePressure();
      const hourLaterMs = members[0].timeMs + HOUR_MS;
      let hourLaterLogPa = firstLogPa;
      let views: MemberView[] = [];
      let rewound: Member[] = [];
      let absurdities: (string | undefined)[] = [];
      for (const timeMs of new Set([...outputStops, hourLaterMs, updateFromMs ?? analysisMs].sort((a, b) => a - b))) {
        runTo(timeMs);
        if (timeMs === hourLaterMs) hourLaterLogPa = batch.logSurfacePressure();
        if (timeMs === updateFromMs) rewound = batch.save();
        if (!outputStops.includes(timeMs)) continue;
        const fields = batch.fields();
        fields.forEach((one, n) => observer.add(outputsMs.indexOf(timeMs), one, equivalents[n]));
        if (timeMs === analysisMs) views = batch.save().map((member, n) => viewOf(model, member, fields[n]));
        // What follows the analysis time is not kept, but its equivalents go into the analysis.
        else if (timeMs === lastMs) absurdities = fields.map(whyAbsurd);
      }
      return views.map((view, n) => {
        const blewUp = absurdities[n];
        const blowUp = blowUpOf(view.member, view.fields);
        if (blowUp) return blowUp;
        if (blewUp) return { index: view.member.index, timeMs: lastMs, blewUp };
        const tendencyHpaPerHour = meanPressureChangeHpa(model.geometry.grid, firstLogPa[n], hourLaterLogPa[n]);
        return { ...view, equivalents: equivalents[n], tendencyHpaPerHour, rewound: rewound[n] };
      });
    });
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
