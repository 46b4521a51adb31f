import { adderOf, type Batch, type Forcing, type Member, type WeatherModel } from '../models/model.ts';
import { mapFields, type SigmaFields } from '../sphere/sigma-fields.ts';

/**
 * Gives a function that runs a batch of `members` on to a time, feeding in what is left of their last increments. The
 * whole remainder is in by `dueMs`, so after a change to a shorter cycle it goes in fewer and larger parts.
 */
export function stepper(
  model: WeatherModel,
  batch: Batch<SigmaFields>,
  members: readonly Member[],
  forcings: readonly Forcing[],
  dueMs = Infinity,
): (toMs: number) => void {
  let [{ timeMs }] = members;
  const fed = members.find(({ pending }) => pending)?.pending;
  let steps = Math.min(fed?.steps ?? 0, (dueMs - timeMs) / model.stepMs);
  const increments = fed
    ? members.map(({ pending }) => {
        // A twin's truth may share the batch, and has nothing to be fed.
        if (!pending) return mapFields(fed.increment, ({ length }) => new Float32Array(length));
        const factor = pending.steps / steps;
        return factor === 1 ? pending.increment : mapFields(pending.increment, (field) => field.map((x) => factor * x));
      })
    : [];
  let feed: (() => void) | undefined;
  return (toMs) => {
    for (; timeMs < toMs; timeMs += model.stepMs) {
      if (steps-- > 0) (feed ??= adderOf(batch, increments))();
      batch.advance(model.stepMs, forcings);
    }
  };
}
