import { createHash } from 'node:crypto';
import * as tf from '@tensorflow/tfjs-core';
import { deviceLabel, type Device } from '../../compute/device-names.ts';
import { RandomStream } from '../../compute/random.ts';
import { memoise } from '../../compute/tensors.ts';
import { DAY_MS } from '../../formats/time.ts';
import { TRUTH_INDEX } from '../model.ts';
import { Integrator, STEP_MS } from './integrator.ts';
import { pack, unpack } from './packing.ts';
import { season } from './relaxation.ts';
import { cachedSample } from './sample-cache.ts';
import type { BuiltinSettings } from './settings.ts';

/** Raise it with any change to how samples are drawn. Changes to the model itself show in its fingerprint. */
const EDITION = 1;
const COARSE_TRUNCATION = 21;
/** Members take turns from this many runs, so that two tasks can share the wait. */
const RUNS = 2;
const SPIN_UP_DAYS = 30;
const SPACING_DAYS = 3;
/** Long enough to settle on the finer mountains and to sharpen the fronts. */
const REFINING_DAYS = 1;

/** Runs a state [1, channel, row, degree] with the season held still. Gives it packed, and disposes of `start`. */
function run(model: Integrator, start: tf.Tensor, days: number, phase: number, purpose: string): Float32Array {
  const random = new RandomStream({ seed: 0, purpose });
  let noise = model.noise.draw(random);
  let state = start;
  for (let ms = 0; ms < days * DAY_MS; ms += STEP_MS) {
    const previous = state;
    state = model.step(previous, [noise], phase);
    noise = model.noise.advance(noise, STEP_MS, random);
    previous.dispose();
  }
  const packed = pack(model.air.sphere, state);
  state.dispose();
  return packed;
}

/** A hash of two hours' weather. It changes with the equations, the kernels, the device or anything else that moves a bit. */
function fingerprint(model: Integrator): string {
  const packed = run(model, tf.clone(model.restingState()), (2 * STEP_MS) / DAY_MS, 0.5, 'fingerprint');
  return createHash('sha256').update(packed).digest('hex').slice(0, 12);
}

const loaded = (model: Integrator, packed: Float32Array): tf.Tensor =>
  tf.tidy(() => tf.expandDims(unpack(model.air.sphere, packed)));

/**
 * Samples of the built-in model's own weather in a month of the year. The long run is made at a coarse truncation,
 * and each sample then runs briefly at the full one. They depend on no seed, and are cached for all experiments.
 */
export class Climate {
  private readonly coarse: Integrator;
  private readonly fine: Integrator;
  private readonly folder: string;
  private readonly fineFingerprint: string;

  constructor(
    private readonly settings: BuiltinSettings,
    device: Device,
  ) {
    this.coarse = new Integrator({ ...settings, truncation: COARSE_TRUNCATION, noise: 1 });
    this.fine = new Integrator({ ...settings, noise: 1 });
    this.folder = `v${EDITION}-L${settings.levels}-${deviceLabel(device).replace(/\W+/g, '')}-${fingerprint(this.coarse)}`;
    this.fineFingerprint = fingerprint(this.fine);
  }

  /** A member's packed state [channel, coefficient]. */
  sample(index: number, timeMs: number): Float32Array {
    const { coarse, fine } = this;
    const month = new Date(timeMs).getUTCMonth();
    const turn = index - TRUTH_INDEX;
    const name = `month${month + 1}-sample${turn}-T${this.settings.truncation}`;
    return cachedSample(`${this.folder}/${name}-${this.fineFingerprint}`, () => {
      const packed = this.coarseSamples(month)(turn);
      // The finer model has other mountains. The departure from rest suits them, but the whole coarse state would not.
      const start = tf.tidy(() =>
        tf.add(fine.restingState(), fine.air.sphere.resize(tf.sub(loaded(coarse, packed), coarse.restingState()))),
      );
      return run(fine, start, REFINING_DAYS, phaseOf(month), name);
    });
  }

  private readonly coarseSamples = memoise((month: number) => {
    const sample: (turn: number) => Float32Array = memoise((turn: number) => {
      const name = `month${month + 1}-coarse${turn}`;
      const phase = phaseOf(month);
      return cachedSample(`${this.folder}/${name}`, () =>
        turn < RUNS
          ? run(this.coarse, this.firstGuess(phase), SPIN_UP_DAYS, phase, name)
          : run(this.coarse, loaded(this.coarse, sample(turn - RUNS)), SPACING_DAYS, phase, name),
      );
    });
    return sample;
  });

  /** At rest, at the equilibrium temperature: the jets form within days, and the storms within two weeks. */
  private firstGuess(phase: number): tf.Tensor {
    const { air, relaxation, restingState } = this.coarse;
    return tf.tidy(() => {
      const temperature = air.sphere.clip(air.sphere.toSpectral(tf.expandDims(relaxation.equilibrium(phase))));
      return air.stack({ ...air.split(restingState()), temperature });
    });
  }
}

const phaseOf = (month: number): number => season(Date.UTC(2001, month, 15));
