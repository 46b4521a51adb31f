// What the networks look at. Several of them read the same fields, which are computed once.
import * as tf from '@tensorflow/tfjs-core';
import { mixChannels, sliceAxis } from '../../compute/tensors.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import type { Atmosphere } from '../dynamics/atmosphere.ts';
import { clippedCosWinds, derivatives } from './spectral-operators.ts';
import { STATE_VARIABLES } from './variables.ts';

/** Non-dimensional fields by name, on the grid: [member, level, lon, lat]. */
export abstract class SceneFields {
  private readonly kept = new Map<string, tf.Tensor[]>();

  constructor(protected readonly sphere: Harmonics) {}

  values(name: string): tf.Tensor {
    return this.once(`values of ${name}`, () => [this.sphere.toGrid(this.coefficients(name))])[0];
  }

  /** The Laplacian, then the derivatives in latitude and in longitude. */
  derivatives(name: string): tf.Tensor {
    return derivatives(this.sphere, this.coefficients(name), 0);
  }

  dispose(): void {
    tf.dispose([...this.kept.values()]);
  }

  protected abstract coefficients(name: string): tf.Tensor;

  protected once(key: string, make: () => tf.Tensor[]): tf.Tensor[] {
    const tensors = this.kept.get(key) ?? tf.tidy(make).map((tensor) => tf.keep(tensor));
    this.kept.set(key, tensors);
    return tensors;
  }
}

/** Fields given on the grid. The networks see them as their coefficients describe them, and winds as two scalars. */
export class GriddedFields extends SceneFields {
  constructor(
    sphere: Harmonics,
    private readonly given: (name: string) => tf.Tensor,
  ) {
    super(sphere);
  }

  protected coefficients(name: string): tf.Tensor {
    return this.once(name, () => [this.sphere.toSpectral(this.given(name))])[0];
  }
}

const WINDS = ['u', 'v'];

/** The fields of a spectral state, and `u`, `v` and `pressure`. */
export class SpectralFields extends SceneFields {
  constructor(
    private readonly air: Atmosphere,
    private readonly state: tf.Tensor,
  ) {
    super(air.sphere);
  }

  override values(name: string): tf.Tensor {
    if (WINDS.includes(name)) return this.once('winds', () => this.sphere.winds(...this.flow()))[WINDS.indexOf(name)];
    if (name !== 'pressure') return super.values(name);
    const { centres, count } = this.air.levels;
    return this.once(name, () => [
      mixChannels(tf.tensor([...centres], [count, 1]), tf.exp(this.values('log_surface_pressure'))),
    ])[0];
  }

  override derivatives(name: string): tf.Tensor {
    if (!WINDS.includes(name)) return super.derivatives(name);
    const cosWinds = this.once('cos winds', () => clippedCosWinds(this.sphere, ...this.flow()));
    return derivatives(this.sphere, cosWinds[WINDS.indexOf(name)], 1);
  }

  protected coefficients(name: string): tf.Tensor {
    const { count } = this.air.levels;
    const first = STATE_VARIABLES.indexOf(name) * count;
    return this.once(name, () => [sliceAxis(this.state, 1, first, Math.min(count, this.air.channels - first))])[0];
  }

  private flow(): [vorticity: tf.Tensor, divergence: tf.Tensor] {
    return [this.coefficients('vorticity'), this.coefficients('divergence')];
  }
}

/** Gives a forcing [lon, lat] by name. */
export type ForcingLookup = (name: string) => Float32Array;

export interface Scene {
  readonly members: number;
  readonly timeMs: number;
  readonly fields: SceneFields;
  /** The state one physics step earlier. */
  readonly memory?: SceneFields;
  /** Each member's random fields, [field, row, degree]. */
  readonly noise: readonly Float32Array[];
  readonly forcing: ForcingLookup;
}

/** Works on a scene, and then frees the fields that it kept. */
export function withScene<Result>(scene: Scene, work: (scene: Scene) => Result): Result {
  try {
    return work(scene);
  } finally {
    scene.fields.dispose();
    scene.memory?.dispose();
  }
}

/** One array for each member, each of some fields of the shape `field`, as [member, channel, ...field]. */
export function stackMembers(members: readonly Float32Array[], field: readonly [number, number]): tf.Tensor {
  const size = members[0].length;
  const values = new Float32Array(members.length * size);
  members.forEach((member, n) => values.set(member, n * size));
  return tf.tensor(values, [members.length, size / (field[0] * field[1]), ...field]);
}

/** The same fields [channel, lon, lat] for every member. */
export function forAllMembers({ members }: Scene, sphere: Harmonics, values: Float32Array): tf.Tensor {
  const one = (): tf.Tensor => stackMembers([values], [sphere.longitudes, sphere.latitudes]);
  return members === 1 ? one() : tf.tidy(() => tf.tile(one(), [members, 1, 1, 1]));
}
