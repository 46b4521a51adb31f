import { createHash } from 'node:crypto';
import * as tf from '@tensorflow/tfjs-core';
import { deviceLabel, type Device } from '../../compute/device-names.ts';
import { RandomStream } from '../../compute/random.ts';
import { memoise } from '../../compute/tensors.ts';
import { DAY_MS, HOUR_MS } from '../../formats/time.ts';
import { TRUTH_INDEX } from '../model.ts';
import { Integrator, physicsKindOf, STEP_MS } from './integrator.ts';
import { loadWeather, packWeather, variablesOf } from './members.ts';
import type { Sampling, Weather } from './physics.ts';
import { cachedSample } from './sample-cache.ts';
import type { BuiltinSettings } from './settings.ts';

/** Raise it with any change to how samples are drawn. Changes to the model itself show in its fingerprint. */
const EDITION = 1;
/** Members take turns from this many runs, so that two tasks can share the wait. */
const RUNS = 2;

/** Runs one member through the day that begins at `dayMs`, again and again. Gives it packed, and disposes of `start`. */
function run(model: Integrator, start: Weather, days: number, dayMs: number, purpose: string): Float32Array {
  const { patterns } = model.physics;
  const random = new RandomStream({ seed: 0, purpose });
  let noise = patterns.draw(random);
  let weather = start;
  for (let ms = 0; ms < days * DAY_MS; ms += STEP_MS) {
    const previous = weather;
    weather = model.step(previous, [noise], dayMs + (ms % DAY_MS));
    noise = patterns.advance(noise, STEP_MS, random);
    tf.dispose(previous);
  }
  const [packed] = packWeather(model, weather);
  tf.dispose(weather);
  return packed;
}

/** At rest, with a temperature that suits the season: the jets form within days, and the storms within two weeks. */
function firstGuess(model: Integrator, timeMs: number): Weather {
  const { air, physics } = model;
  return tf.tidy(() => {
    const temperature = air.sphere.clip(air.sphere.toSpectral(tf.expandDims(physics.firstTemperature(timeMs))));
    return model.weatherOf(air.stack({ ...air.split(model.restingState()), temperature }));
  });
}

/** A hash of two hours' weather. It changes with the equations, the kernels, the device or anything else that moves a bit. */
function fingerprint(model: Integrator): string {
  const packed = run(model, firstGuess(model, 0), (2 * STEP_MS) / DAY_MS, 0, 'fingerprint');
  return createHash('sha256').update(packed).digest('hex').slice(0, 12);
}

const loaded = (model: Integrator, packed: Float32Array): Weather => loadWeather(model, [variablesOf(model, packed)]);

/**
 * Samples of the built-in model's own weather in a month of the year. The long runs may be made at a coarser
 * truncation, and each sample then runs briefly at the full one. They depend on no seed, and are cached for all
 * experiments.
 */
export class Climate {
  private readonly sampling: Sampling;
  private readonly coarse: Integrator;
  private readonly fine: Integrator;
  private readonly folder: string;
  private readonly fineFingerprint: string;

  constructor(
    private readonly settings: BuiltinSettings,
    device: Device,
  ) {
    this.sampling = physicsKindOf(settings).sampling;
    const truncation = Math.min(settings.truncation, this.sampling.truncation);
    this.fine = new Integrator({ ...settings, noise: 1 });
    this.coarse = truncation < settings.truncation ? new Integrator({ ...settings, truncation, noise: 1 }) : this.fine;
    this.folder = `v${EDITION}-L${settings.levels}-${deviceLabel(device).replace(/\W+/g, '')}-${fingerprint(this.coarse)}`;
    this.fineFingerprint = fingerprint(this.fine);
  }

  /** A member as `packWeather` gives it. */
  sample(index: number, timeMs: number): Float32Array {
    const { coarse, fine, sampling } = this;
    const date = new Date(timeMs);
    const dayMs = Date.UTC(2001, date.getUTCMonth(), 15, sampling.hasDailyCycle ? date.getUTCHours() : 0);
    const turn = index - TRUTH_INDEX;
    const days = sampling.refiningDays(this.settings.truncation);
    if (!days) return this.coarseSamples(dayMs)(turn);
    const name = `${nameOf(dayMs)}-sample${turn}-T${this.settings.truncation}`;
    return cachedSample(`${this.folder}/${name}-${this.fineFingerprint}`, () => {
      const packed = this.coarseSamples(dayMs)(turn);
      // The finer model has other mountains. The departure from rest suits them, but the whole coarse state would not.
      const start = tf.tidy(() => {
        const departure = tf.sub(loaded(coarse, packed).state, coarse.restingState());
        return fine.weatherOf(tf.add(fine.restingState(), fine.air.sphere.resize(departure)));
      });
      return run(fine, start, days, dayMs, name);
    });
  }

  private readonly coarseSamples = memoise((dayMs: number) => {
    const { coarse, sampling } = this;
    const sample: (turn: number) => Float32Array = memoise((turn: number) => {
      const name = `${nameOf(dayMs)}-coarse${turn}`;
      return cachedSample(`${this.folder}/${name}`, () =>
        turn < RUNS
          ? run(coarse, firstGuess(coarse, dayMs), sampling.spinUpDays, dayMs, name)
          : run(coarse, loaded(coarse, sample(turn - RUNS)), sampling.spacingDays, dayMs, name),
      );
    });
    return sample;
  });
}

function nameOf(dayMs: number): string {
  const hour = (dayMs % DAY_MS) / HOUR_MS;
  return `month${new Date(dayMs).getUTCMonth() + 1}${hour ? `-hour${hour}` : ''}`;
}
