import * as tf from '@tensorflow/tfjs-core';
import { RandomStream } from '../../compute/random.ts';
import { tidyData } from '../../compute/tensors.ts';
import { ERA5_LEVELS_HPA, toPressureLevels } from '../../sphere/pressure-levels.ts';
import type { SigmaFields } from '../../sphere/sigma-fields.ts';
import { logSurfacePressureOf, sigmaFieldsOf, spectralIncrement } from '../dynamics/grid-fields.ts';
import type { GridFields, Member, MemberLayout, WeatherBatch } from '../model.ts';
import { STEP_MS, type Integrator } from './integrator.ts';
import { Noise } from './noise.ts';
import { pack, unpack } from './packing.ts';
import { season } from './relaxation.ts';

/** In the order of a state's channels. */
const DRY_STATE_VARIABLES = ['vorticity', 'divergence', 'temperature_variation', 'log_surface_pressure'];

export function memberLayout({ air }: Integrator): MemberLayout {
  const comment =
    "Non-dimensional spherical harmonic coefficients: order 0 by degree, then each order's cosines and sines";
  const variable = (...outer: string[]) => ({
    dimensions: [...outer, 'coefficient'],
    attributes: { units: '1', comment },
  });
  return {
    dimensions: { sigma: air.levels.count, coefficient: air.sphere.used.length, noise_pattern: Noise.patterns },
    variables: {
      vorticity: variable('sigma'),
      divergence: variable('sigma'),
      temperature_variation: variable('sigma'),
      log_surface_pressure: variable(),
      noise: variable('noise_pattern'),
    },
  };
}

/** A member's variables from its packed state [channel, coefficient]. */
export function stateVariables({ air }: Integrator, packed: Float32Array): Record<string, Float32Array> {
  const length = air.levels.count * air.sphere.used.length;
  return Object.fromEntries(DRY_STATE_VARIABLES.map((name, n) => [name, packed.slice(n * length, (n + 1) * length)]));
}

export class BuiltinBatch implements WeatherBatch {
  private readonly indices: number[];
  private timeMs: number;
  private state: tf.Tensor;
  private noises: Float32Array[];

  constructor(
    private readonly integrator: Integrator,
    private readonly seed: number,
    members: readonly Member[],
  ) {
    this.indices = members.map(({ index }) => index);
    this.timeMs = members[0].timeMs;
    this.noises = members.map(({ variables }) => variables.noise);
    const stateOf = ({ variables }: Member): tf.Tensor =>
      tf.concat(DRY_STATE_VARIABLES.map((name) => unpack(integrator.air.sphere, variables[name])));
    this.state = tf.tidy(() => tf.stack(members.map(stateOf)));
  }

  advance(durationMs: number): void {
    if (durationMs % STEP_MS !== 0)
      throw new RangeError(`The built-in model advances by whole hours, not ${durationMs} ms.`);
    for (const end = this.timeMs + durationMs; this.timeMs < end; this.timeMs += STEP_MS) {
      const { seed, timeMs } = this;
      this.replace(this.integrator.step(this.state, this.noises, season(timeMs)));
      this.noises = this.noises.map((noise, n) =>
        this.integrator.noise.advance(
          noise,
          STEP_MS,
          new RandomStream({ seed, purpose: 'noise', member: this.indices[n], timeMs }),
        ),
      );
    }
  }

  fields(): SigmaFields[] {
    return sigmaFieldsOf(this.integrator.air, this.state);
  }

  logSurfacePressure(): Float32Array[] {
    return logSurfacePressureOf(this.integrator.air, this.state);
  }

  decode(): GridFields[] {
    return this.fields().map((fields) => toPressureLevels(fields, this.integrator.geometry, ERA5_LEVELS_HPA));
  }

  addIncrement(increments: readonly SigmaFields[]): void {
    this.replace(tf.tidy(() => tf.add(this.state, spectralIncrement(this.integrator.air, increments))));
  }

  save(): Member[] {
    const states = tidyData(() =>
      tf.unstack(this.state).map((state) => stateVariables(this.integrator, pack(this.integrator.air.sphere, state))),
    );
    return states.map((state, n) => ({
      index: this.indices[n],
      timeMs: this.timeMs,
      variables: { ...state, noise: this.noises[n] },
    }));
  }

  dispose(): void {
    this.state.dispose();
  }

  private replace(state: tf.Tensor): void {
    this.state.dispose();
    this.state = state;
  }
}
