import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { deviceLabel, type Device } from '../../compute/device-names.ts';
import { RandomStream } from '../../compute/random.ts';
import { codeOf } from '../../errors.ts';
import { writeAtomically } from '../../formats/files.ts';
import { DAY_MS } from '../../formats/time.ts';
import { cacheFile } from '../../paths.ts';
import { TRUTH_INDEX, type Member } from '../model.ts';
import type { BuiltinSettings } from '../settings.ts';
import { BuiltinBatch, stateVariables } from './batch.ts';
import { Integrator } from './integrator.ts';
import { season } from './relaxation.ts';

/** Raise it with any change to the model's equations, so that states cached by earlier releases are not used. */
const EDITION = 1;
/** Members take turns from this many runs, so that two tasks can share the wait. */
const RUNS = 2;
const SPIN_UP_MS = 30 * DAY_MS;
const SPACING_MS = 3 * DAY_MS;

const digestOf = (bytes: Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

/**
 * Samples of the built-in model's own weather for a month of the year, from runs with the season held still.
 * They depend on no seed, and each is cached for all experiments.
 */
export class Climate {
  private readonly integrator: Integrator;
  private readonly name: string;
  /** The latest sample of each run, so that the next follows from it even where no cache can be written. */
  private readonly latest = new Map<string, Member>();

  constructor({ kind, truncation, levels }: BuiltinSettings, device: Device) {
    this.integrator = new Integrator({ kind, truncation, levels, noise: 1 });
    this.name = `v${EDITION}-T${truncation}-L${levels}-${deviceLabel(device).replace(/\W+/g, '')}`;
  }

  sample(index: number, timeMs: number): Member['variables'] {
    const month = new Date(timeMs).getUTCMonth();
    const turn = index - TRUTH_INDEX;
    return this.stateAt(month, turn % RUNS, SPIN_UP_MS + Math.floor(turn / RUNS) * SPACING_MS).variables;
  }

  private stateAt(month: number, run: number, elapsedMs: number): Member {
    const key = `month${month + 1}-run${run}`;
    const path = cacheFile('climate', this.name, `${key}-day${elapsedMs / DAY_MS}.f32`);
    const known = this.latest.get(key);
    if (known?.timeMs === elapsedMs) return known;
    const phase = season(Date.UTC(2001, month, 15));
    const first = this.firstGuess(run, phase);
    let member = readCached(path, { ...first, timeMs: elapsedMs });
    if (!member) {
      const from = elapsedMs > SPIN_UP_MS ? this.stateAt(month, run, elapsedMs - SPACING_MS) : first;
      const batch = new BuiltinBatch(this.integrator, 0, [from], () => phase);
      batch.advance(elapsedMs - from.timeMs);
      [member] = batch.save();
      batch.dispose();
      writeCached(path, member);
    }
    this.latest.set(key, member);
    return member;
  }

  /** At rest, at the equilibrium temperature: the jets form within days, and the storms within two weeks. */
  private firstGuess(run: number, phase: number): Member {
    const { air, noise, relaxation, restingState } = this.integrator;
    const state = tf.tidy(() => {
      const temperature = air.sphere.clip(air.sphere.toSpectral(tf.expandDims(relaxation.equilibrium(phase))));
      return stateVariables(this.integrator, air.stack({ ...air.split(restingState()), temperature }));
    });
    const random = new RandomStream({ seed: 0, purpose: 'climate', member: run });
    return { index: run, timeMs: 0, variables: { ...state, noise: noise.draw(random) } };
  }
}

/** A cached sample is its variables' bytes and their digest. One that is missing or damaged is computed again. */
function readCached(path: string, like: Member): Member | undefined {
  let file: Buffer;
  try {
    file = readFileSync(path);
  } catch {
    return undefined;
  }
  const bytes = new Uint8Array(file.subarray(0, -32));
  if (!digestOf(bytes).equals(file.subarray(-32))) return undefined;
  const values = new Float32Array(bytes.buffer);
  let end = 0;
  const entries = Object.entries(like.variables).map(([name, { length }]) => [
    name,
    values.slice(end, (end += length)),
  ]);
  return { ...like, variables: Object.fromEntries(entries) };
}

function writeCached(path: string, { variables }: Member): void {
  const bytes = Buffer.concat(Object.values(variables).map(({ buffer }) => new Uint8Array(buffer)));
  try {
    writeAtomically(path, [bytes, digestOf(bytes)]);
  } catch (error) {
    // A cache that cannot be written costs time, not results.
    if (!codeOf(error)) throw error;
  }
}
