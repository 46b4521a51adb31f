// Models whose state, as the filter sees it, is one vector of numbers.
import { InputError } from '../errors.ts';
import type { Batch, Member, Model } from './model.ts';

export type Vector = Float64Array | Float32Array;

/** A `Batch` that may save its members in a form of its own, such as float64. */
export interface VectorBatch<Saved = Member> extends Omit<Batch<Vector>, 'save'> {
  save(): Saved[];
}

/** Any `Model` whose fields are one vector is one of these. */
export interface VectorModel<Saved = Member> extends Pick<Model<Vector>, 'stepMs'> {
  load(members: readonly Saved[]): VectorBatch<Saved>;
}

export interface VectorMember {
  readonly timeMs: number;
  readonly state: ArrayLike<number>;
}

/** Gives the state one step after `timeMs`. It may change `state` and return it. */
export type Step = (state: Float64Array, at: { member: number; timeMs: number }) => ArrayLike<number>;

/** The number of steps in a duration, which must be whole. */
export function stepsIn(durationMs: number, stepMs: number): number {
  const steps = Math.round(durationMs / stepMs);
  if (stepMs > 0 && steps >= 1 && Math.abs(durationMs / stepMs - steps) < 1e-9 * steps) return steps;
  throw new InputError(`The model's steps of ${stepMs} ms do not make up ${durationMs} ms. Use a whole multiple.`);
}

/** A model from a function that advances one state by one step. */
export function modelFromStep(stepMs: number, step: Step): VectorModel<VectorMember> {
  return {
    stepMs,
    load(members) {
      const states = members.map(({ state }) => Float64Array.from(state));
      let { timeMs } = members[0];
      return {
        advance(durationMs) {
          const steps = stepsIn(durationMs, stepMs);
          states.forEach((state, member) => {
            for (let n = 0; n < steps; n++) {
              const next = step(state, { member, timeMs: timeMs + n * stepMs });
              if (next?.length !== state.length)
                throw new InputError(`The step must return ${state.length} numbers, but gave ${next?.length}.`);
              state.set(next);
            }
          });
          timeMs += durationMs;
        },
        fields: () => states.map((state) => state.slice()),
        addIncrement(increments) {
          states.forEach((state, member) => increments[member].forEach((change, i) => change && (state[i] += change)));
        },
        save: () => states.map((state) => ({ timeMs, state: state.slice() })),
        dispose: () => undefined,
      };
    },
  };
}
