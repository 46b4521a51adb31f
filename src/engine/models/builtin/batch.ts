import * as tf from '@tensorflow/tfjs-core';
import { RandomStream } from '../../compute/random.ts';
import { weightedSum } from '../../compute/tensors.ts';
import { ERA5_LEVELS_HPA, toPressureLevels } from '../../sphere/pressure-levels.ts';
import type { SigmaFields } from '../../sphere/sigma-fields.ts';
import { logSurfacePressureOf, sigmaFieldsOf, spectralIncrement } from '../dynamics/grid-fields.ts';
import type { GridFields, Member, WeatherBatch } from '../model.ts';
import { STEP_MS, type Integrator } from './integrator.ts';
import { loadWeather, saveWeather } from './members.ts';
import type { Weather } from './physics.ts';

export class BuiltinBatch implements WeatherBatch {
  private readonly indices: number[];
  private readonly held: tf.Tensor[] = [];
  private timeMs: number;
  private weather: Weather;
  private noises: Float32Array[];

  constructor(
    private readonly integrator: Integrator,
    private readonly seed: number,
    members: readonly Member[],
  ) {
    this.indices = members.map(({ index }) => index);
    this.timeMs = members[0].timeMs;
    this.noises = members.map(({ variables }) => variables.noise);
    this.weather = loadWeather(
      integrator,
      members.map(({ variables }) => variables),
    );
  }

  advance(durationMs: number): void {
    if (durationMs % STEP_MS !== 0)
      throw new RangeError(`The built-in model advances by whole hours, not ${durationMs} ms.`);
    for (const end = this.timeMs + durationMs; this.timeMs < end; this.timeMs += STEP_MS) {
      const { seed, timeMs, weather } = this;
      this.weather = this.integrator.step(weather, this.noises, timeMs);
      tf.dispose(weather);
      this.noises = this.noises.map((noise, n) =>
        this.integrator.physics.patterns.advance(
          noise,
          STEP_MS,
          new RandomStream({ seed, purpose: 'noise', member: this.indices[n], timeMs }),
        ),
      );
    }
  }

  fields(): SigmaFields[] {
    const members = sigmaFieldsOf(this.integrator.air, this.weather.state);
    this.addTide(members.map(({ logSurfacePressure }) => logSurfacePressure));
    return members;
  }

  logSurfacePressure(): Float32Array[] {
    return this.addTide(logSurfacePressureOf(this.integrator.air, this.weather.state));
  }

  decode(): GridFields[] {
    return this.fields().map((fields) => toPressureLevels(fields, this.integrator.geometry, ERA5_LEVELS_HPA));
  }

  addIncrement(increments: readonly SigmaFields[]): void {
    const change = spectralIncrement(this.integrator.air, increments);
    this.add(change);
    change.dispose();
  }

  adder(increments: readonly SigmaFields[]): () => void {
    const change = spectralIncrement(this.integrator.air, increments);
    this.held.push(change);
    return () => this.add(change);
  }

  save(): Member[] {
    return saveWeather(this.integrator, this.weather).map((variables, n) => ({
      index: this.indices[n],
      timeMs: this.timeMs,
      variables: { ...variables, noise: this.noises[n] },
    }));
  }

  dispose(): void {
    tf.dispose([this.weather, this.held]);
  }

  private add(change: tf.Tensor): void {
    const { state } = this.weather;
    this.weather = {
      ...this.weather,
      state: weightedSum([
        [1, state],
        [1, change],
      ]),
    };
    state.dispose();
  }

  private addTide(logSurfacePressures: Float32Array[]): Float32Array[] {
    const tide = this.integrator.physics.tide?.(this.timeMs);
    if (tide) for (const field of logSurfacePressures) for (let at = 0; at < tide.length; at++) field[at] += tide[at];
    return logSurfacePressures;
  }
}
