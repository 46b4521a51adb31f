// The members of a cold start: a gridded state perturbed and run forward, or a draw from the model's climate.
import { perturbedState } from '../models/first-guess.ts';
import { withBatch, type Forcing, type GridFields, type Member, type WeatherModel } from '../models/model.ts';
import { blowUpOf, type BlowUp } from './blow-up.ts';

/** One state, and how to make a member of it. */
export interface FirstGuess {
  readonly state: GridFields;
  /** The forcing that the members start with, and keep unless `forcings` has records. */
  readonly surface: GridFields;
  readonly forcings: readonly Forcing[];
  /** The time that the state is taken to have. */
  readonly fromMs: number;
  readonly perturbation: number;
}

export function spinUp(
  model: WeatherModel,
  seed: number,
  index: number,
  timeMs: number,
  guess: FirstGuess,
): { member: Member } | BlowUp {
  const { state, perturbation, fromMs, surface, forcings } = guess;
  const fields = perturbedState(model.geometry.grid, state, perturbation, { seed, member: index });
  return withBatch(model, [model.encode(index, fromMs, fields, surface)], (batch) => {
    batch.advance(timeMs - fromMs, forcings);
    const [member] = batch.save();
    return blowUpOf(member, batch.fields()[0]) ?? { member };
  });
}

export function fromClimate(model: WeatherModel, index: number, timeMs: number): { member: Member } {
  if (!model.initialMember) throw new Error('This model has no climate of its own to start from.');
  return { member: model.initialMember(index, timeMs) };
}
