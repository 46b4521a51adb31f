// Gaussian random fields on the sphere, each a first-order autoregression of its coefficients (Palmer et al. 2009,
// ECMWF Tech. Memo. 598, appendix 8).
import { RandomStream } from '../../compute/random.ts';
import { InputError } from '../../errors.ts';
import type { Component } from '../../formats/gin.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import type { Module } from './parameters.ts';
import { durationMs, lengthInRadii } from './units.ts';

/** The encoder's own fields, the first fields of the physics, and their change over the step that ends at a time. */
export type NoisePurpose = 'encoder' | 'initial' | 'update';

/** Standard normal numbers [field, row, degree], in place of the generator's. */
export interface InjectedNoise {
  draws(purpose: NoisePurpose, timeMs: number): Float32Array;
}

/** Where one member's random numbers come from. With `off`, every draw is zero. */
export type NoiseSource = { readonly seed: number; readonly member: number } | 'off' | InjectedNoise;

/** A raw parameter of 0 leaves its quantity at the configured value, since softplus(ln(e − 1)) = 1. */
const learnedFactor = (raw: number): number => Math.log1p(Math.exp(raw) * (Math.E - 1));

interface RandomField {
  /** The stationary standard deviation of a coefficient, by degree. */
  readonly amplitudes: Float64Array;
  readonly timeScaleMs: number;
}

export class RandomFields {
  constructor(
    private readonly sphere: Harmonics,
    private readonly fields: readonly RandomField[],
    /** How the networks see the fields. */
    readonly blocks: readonly { name: string; channels: number }[],
    private readonly clip: number,
  ) {}

  get count(): number {
    return this.fields.length;
  }

  /** Coefficients [field, row, degree] from the stationary distribution. */
  draw(source: NoiseSource, purpose: NoisePurpose, timeMs: number): Float32Array {
    const { rows, degrees, used } = this.sphere;
    const values = new Float32Array(this.count * rows * degrees);
    if (source === 'off' || this.count === 0) return values;
    const normal = this.normals(source, purpose, timeMs, values.length);
    this.fields.forEach(({ amplitudes }, n) => {
      const first = n * rows * degrees;
      for (const at of used) values[first + at] = amplitudes[at % degrees] * normal(first + at);
    });
    return values;
  }

  /** The fields at `timeMs`, having lost the memory of `lagMs`. */
  update(previous: Float32Array, source: NoiseSource, timeMs: number, lagMs: number): Float32Array {
    const size = this.sphere.rows * this.sphere.degrees;
    const values = this.draw(source, 'update', timeMs);
    this.fields.forEach(({ timeScaleMs }, n) => {
      const kept = Math.exp(-lagMs / timeScaleMs);
      const fresh = Math.sqrt(1 - kept * kept);
      for (let at = n * size; at < (n + 1) * size; at++) values[at] = kept * previous[at] + fresh * values[at];
    });
    return values;
  }

  private normals(
    source: Exclude<NoiseSource, 'off'>,
    purpose: NoisePurpose,
    timeMs: number,
    size: number,
  ): (at: number) => number {
    if ('draws' in source) {
      const draws = source.draws(purpose, timeMs);
      if (draws.length !== size) throw new InputError(`The noise needs ${size} draws at a time, not ${draws.length}.`);
      return (at) => draws[at];
    }
    const random = new RandomStream({ seed: source.seed, member: source.member, timeMs, purpose: `${purpose} noise` });
    return () => {
      for (;;) {
        const value = random.normal();
        if (Math.abs(value) <= this.clip) return value;
      }
    };
  }
}

/** A Gaussian correlation in distance, scaled so that the field has this variance at a point. */
function spectrum({ degrees, used }: Harmonics, length: number, variance: number): Float64Array {
  const shape = Float64Array.from({ length: degrees }, (_, l) => Math.exp((-(length ** 2) * l * (l + 1)) / 4));
  const total = used.reduce((sum, at) => sum + shape[at % degrees] ** 2, 0);
  return shape.map((value) => value * Math.sqrt((4 * Math.PI * variance) / total));
}

/** The random fields of a component with a `randomness_module`. A deterministic one has none. */
export function readRandomFields(user: Component, owner: Module, sphere: Harmonics): RandomFields {
  const config = user.has('randomness_module') ? user.part('randomness_module') : undefined;
  if (!config || ['NoRandomField', 'ZerosRandomField'].includes(config.name))
    return new RandomFields(sphere, [], [], 0);
  const named = config.name === 'DictOfGaussianRandomFieldModules';
  if (!named && config.name !== 'BatchGaussianRandomFieldModule') throw config.unsupported();

  const variances = config.numbers('variances');
  const subset = config.numbers('field_subset', [...variances.keys()]);
  const chosen = <Item>(list: Item[]): Item[] => {
    if (subset.some((n) => list[n] === undefined)) throw config.fault('has a field_subset beyond its lists');
    return subset.map((n) => list[n]);
  };
  const names = named ? chosen(config.texts('field_names')) : [];
  const module = owner.child(named ? 'dict_of_gaussian_random_field_modules' : 'batch_gaussian_random_field_module');
  const modules = names.map((name) => module.child(name));
  const [rawLengths, rawTimes] = ['length', 'time'].map((kind) =>
    named
      ? modules.map((own) => own.parameter(`correlation_${kind}_raw`, [])[0])
      : module.parameter(`correlation_${kind}s_raw`, [subset.length]),
  );
  const lengths = chosen(config.texts('initial_correlation_lengths'));
  const times = chosen(config.texts('initial_correlation_times'));
  const fields = chosen(variances).map((variance, n) => ({
    amplitudes: spectrum(sphere, lengthInRadii(config, lengths[n]) * learnedFactor(rawLengths[n]), variance),
    timeScaleMs: durationMs(config, times[n]) * learnedFactor(rawTimes[n]),
  }));
  const clip = config.number('clip', 6);
  if (clip < 0.1 || variances.some((variance) => variance < 0))
    throw config.fault('needs a clip of at least 0.1 and no negative variance');
  const blocks = named
    ? names.map((name) => ({ name, channels: 1 }))
    : [{ name: 'randomness', channels: fields.length }];
  return new RandomFields(sphere, fields, blocks, clip);
}
