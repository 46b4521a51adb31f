// The work of a model task, wherever it runs.
import { formatTime } from '../formats/time.ts';
import { TRUTH_INDEX, withBatch, type Member, type WeatherModel } from '../models/model.ts';
import { emptyEquivalents, Observer, type Equivalents, type Probes } from '../observations/operator.ts';
import type { SigmaFields } from '../sphere/sigma-fields.ts';
import type { Window } from './window.ts';

/** A member with its fields on the grid. */
export interface MemberView {
  readonly member: Member;
  readonly fields: SigmaFields;
}

export interface Forecast extends MemberView {
  readonly equivalents: Equivalents;
}

function checkFinite({ index, timeMs }: Member, arrays: ArrayLike<number>[]): void {
  let sum = 0;
  for (const values of arrays) for (let i = 0; i < values.length; i++) sum += values[i];
  if (Number.isFinite(sum)) return;
  const who = index === TRUTH_INDEX ? 'The truth' : `Member ${index}`;
  throw new Error(
    `${who} blew up in the cycle of ${formatTime(timeMs)}. The earlier cycles are intact. Try less inflation or less noise.`,
  );
}

/** Runs members through a window, observing them on the way. Gives their states at the analysis time. */
export function forecast(model: WeatherModel, members: readonly Member[], window: Window, probes: Probes): Forecast[] {
  const observer = new Observer(probes, model.geometry, window.outputsMs);
  const equivalents = members.map(() => emptyEquivalents(probes.length));
  let views: MemberView[] = [];
  withBatch(model, members, (batch) => {
    let timeMs = members[0].timeMs;
    window.outputsMs.forEach((outputMs, output) => {
      if (outputMs !== window.analysisMs && !observer.needs(output)) return;
      batch.advance(outputMs - timeMs);
      timeMs = outputMs;
      const fields = batch.fields();
      fields.forEach((one, n) => observer.add(output, one, equivalents[n]));
      if (outputMs === window.analysisMs) views = batch.save().map((member, n) => ({ member, fields: fields[n] }));
    });
  });
  return views.map((view, n) => {
    checkFinite(view.member, [...Object.values(view.member.variables), equivalents[n].dynamics]);
    return { ...view, equivalents: equivalents[n] };
  });
}

/** Adds each member's increment. The fields that come back are those of the new state, as the model will go on. */
export function update(
  model: WeatherModel,
  changes: readonly { member: Member; increment: SigmaFields }[],
): MemberView[] {
  return withBatch(
    model,
    changes.map(({ member }) => member),
    (batch) => {
      batch.addIncrement(changes.map(({ increment }) => increment));
      const fields = batch.fields();
      return batch.save().map((member, n) => {
        checkFinite(member, Object.values(member.variables));
        return { member, fields: fields[n] };
      });
    },
  );
}
