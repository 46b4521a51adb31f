// The work of a model task, wherever it runs.
import { meanPressureChangeHpa } from '../diagnostics/ensemble.ts';
import { formatTime, HOUR_MS } from '../formats/time.ts';
import { TRUTH_INDEX, withBatch, type Batch, type Forcing, type Member, type WeatherModel } from '../models/model.ts';
import { emptyEquivalents, Observer, type Equivalents, type Probes } from '../observations/operator.ts';
import { mapFields, type SigmaFields } from '../sphere/sigma-fields.ts';
import type { Window } from './window.ts';

/** A member with its fields on the grid. */
export interface MemberView {
  readonly member: Member;
  readonly fields: SigmaFields;
  readonly tendencyHpaPerHour?: number;
}

export interface Forecast extends MemberView {
  readonly equivalents: Equivalents;
  /** Its state where an incremental update begins. */
  readonly rewound?: Member;
}

export interface Change extends Pick<Forecast, 'member' | 'rewound'> {
  readonly increment: SigmaFields;
}

export function checkFinite({ index, timeMs }: Member, arrays: ArrayLike<number>[]): void {
  let sum = 0;
  for (const values of arrays) for (let i = 0; i < values.length; i++) sum += values[i];
  if (Number.isFinite(sum)) return;
  const who = index === TRUTH_INDEX ? 'The truth' : `Member ${index}`;
  throw new Error(
    `${who} blew up near ${formatTime(timeMs)}. Finished cycles are intact. Try less inflation, or smoother increments.`,
  );
}

/** Gives a function that runs a batch of `members` on to a time, feeding in what is left of their last increments. */
export function stepper(
  model: WeatherModel,
  batch: Batch<SigmaFields>,
  members: readonly Member[],
  forcings: readonly Forcing[],
): (toMs: number) => void {
  let [{ timeMs }] = members;
  let steps = members[0].pending?.steps ?? 0;
  return (toMs) => {
    for (; timeMs < toMs; timeMs += model.stepMs) {
      if (steps-- > 0) batch.addIncrement(members.flatMap(({ pending }) => pending?.increment ?? []));
      batch.advance(model.stepMs, forcings);
    }
  };
}

/** Runs members through a window, observing them on the way. Gives their states at the analysis time. */
export function forecast(model: WeatherModel, members: readonly Member[], window: Window, probes: Probes): Forecast[] {
  const { analysisMs, outputsMs, updateFromMs } = window;
  const observer = new Observer(probes, model.geometry, outputsMs);
  const equivalents = members.map(() => emptyEquivalents(probes.length));
  const outputStops = outputsMs.filter((timeMs, output) => timeMs === analysisMs || observer.needs(output));
  let views: MemberView[] = [];
  let rewound: Member[] = [];
  let tendencies: number[] = [];
  withBatch(model, members, (batch) => {
    const runTo = stepper(model, batch, members, window.forcings);
    const logPressures = () => batch.fields().map(({ logSurfacePressure }) => logSurfacePressure);
    const first = logPressures();
    const hourLaterMs = members[0].timeMs + HOUR_MS;
    for (const timeMs of new Set([...outputStops, hourLaterMs, updateFromMs ?? analysisMs].sort((a, b) => a - b))) {
      runTo(timeMs);
      if (timeMs === hourLaterMs)
        tendencies = logPressures().map((later, n) => meanPressureChangeHpa(model.geometry.grid, first[n], later));
      if (timeMs === updateFromMs) rewound = batch.save();
      if (!outputStops.includes(timeMs)) continue;
      const fields = batch.fields();
      fields.forEach((one, n) => observer.add(outputsMs.indexOf(timeMs), one, equivalents[n]));
      if (timeMs === analysisMs) views = batch.save().map((member, n) => ({ member, fields: fields[n] }));
    }
  });
  return views.map((view, n) => {
    checkFinite(view.member, [...Object.values(view.member.variables), equivalents[n].dynamics]);
    return { ...view, equivalents: equivalents[n], rewound: rewound[n], tendencyHpaPerHour: tendencies[n] };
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
export function update(model: WeatherModel, changes: readonly Change[], window: Window): MemberView[] {
  const { fields, members } = withBatch(
    model,
    changes.map(({ member }) => member),
    (batch) => {
      batch.addIncrement(changes.map(({ increment }) => increment));
      return { fields: batch.fields(), members: batch.save() };
    },
  );
  return (window.updateFromMs === undefined ? members : rerun(model, changes, window)).map((member, n) => {
    checkFinite(member, Object.values(member.variables));
    return { member, fields: fields[n] };
  });
}
