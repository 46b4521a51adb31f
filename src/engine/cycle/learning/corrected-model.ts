import { HOUR_MS } from '../../constants.ts';
import type { ModelError } from '../../experiment/learned.ts';
import { adderOf, TRUTH_INDEX, type Member, type WeatherBatch, type WeatherModel } from '../../models/model.ts';
import { mapFields } from '../../sphere/sigma-fields.ts';
import { offsetTerms } from './model-error.ts';

function correctedBatch(model: WeatherModel, { hourly, offset }: ModelError, members: readonly Member[]): WeatherBatch {
  const batch = model.load(members);
  let [{ timeMs }] = members;
  // A twin's truth may share the batch, and is never corrected.
  const shares = members.map(({ index }) => Number(index !== TRUTH_INDEX));
  const eachStep = (share: number) => {
    const factor = (share * model.stepMs) / HOUR_MS;
    return factor === 1 ? hourly : mapFields(hourly, (field) => field.map((x) => factor * x));
  };
  let correct: (() => void) | undefined;
  const addOffset = (logSurfacePressures: Float32Array[]): Float32Array[] => {
    const terms = offsetTerms(timeMs);
    logSurfacePressures.forEach((field, n) => {
      for (let at = 0; at < field.length && shares[n]; at++) {
        let sum = 0;
        for (let term = 0; term < terms.length; term++) sum += terms[term] * offset[term][at];
        field[at] += sum;
      }
    });
    return logSurfacePressures;
  };
  return {
    advance(durationMs, forcings) {
      for (const end = timeMs + durationMs; timeMs < end; timeMs += model.stepMs) {
        (correct ??= adderOf(batch, shares.map(eachStep)))();
        batch.advance(Math.min(model.stepMs, end - timeMs), forcings);
      }
    },
    fields() {
      const fields = batch.fields();
      addOffset(fields.map(({ logSurfacePressure }) => logSurfacePressure));
      return fields;
    },
    logSurfacePressure: () => addOffset(batch.logSurfacePressure()),
    decode: () => batch.decode(),
    addIncrement: (increments) => batch.addIncrement(increments),
    adder: (increments) => adderOf(batch, increments),
    save: () => batch.save(),
    dispose: () => batch.dispose(),
  };
}

/** The same model, less the error that has been learned. `decode` goes without the offset. */
export function correctedModel(model: WeatherModel, error: ModelError | undefined): WeatherModel {
  if (!error) return model;
  const { stepMs, isStochastic, inputs, geometry, levelFields, layout } = model;
  return {
    ...{ stepMs, isStochastic, inputs, geometry, levelFields, layout },
    encode: (...given) => model.encode(...given),
    load: (members) => correctedBatch(model, error, members),
  };
}
