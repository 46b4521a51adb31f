import * as tf from '@tensorflow/tfjs-core';
import type { NoiseSource } from './noise.ts';

/** What a member has besides its tensors. */
export interface MemberNoise {
  readonly index: number;
  readonly source: NoiseSource;
  /** The coefficients of its random fields, [field, row, degree]. */
  readonly fields: Float32Array;
}

/** Members that go through each operation together. Tensors are [member, channel, row, degree]. */
export interface Group {
  readonly spectral: tf.Tensor;
  /** The state one physics step earlier, if the model remembers it. */
  readonly memory?: tf.Tensor;
  readonly members: readonly MemberNoise[];
}

const tensorsOf = ({ spectral, memory }: Group): tf.Tensor[] => (memory ? [spectral, memory] : [spectral]);

/** A GPU wants all members at once. A CPU is faster with one at a time, whose work stays nearer its cache. */
export function inGroups<Item>(members: readonly Item[]): Item[][] {
  return tf.getBackend() === 'wasm' ? members.map((member) => [member]) : [[...members]];
}

/** Makes a group, and frees every other tensor made on the way. */
export function tidyGroup(make: () => Group): Group {
  let group: Group | undefined;
  tf.tidy(() => tensorsOf((group = make())));
  return group as Group;
}

/** One or more members at one time, on the device. It never changes, and holds its memory until `dispose`. */
export class ModelState {
  readonly memberCount: number;
  private held: readonly Group[] | undefined;

  /** Takes over the tensors of the groups that it makes, one of each item. If one fails, it keeps nothing. */
  static of<Item>(timeMs: number, items: readonly Item[], make: (item: Item) => Group): ModelState {
    let groups: Group[] = [];
    tf.tidy(() => {
      groups = items.map((item) => tidyGroup(() => make(item)));
      for (const tensor of groups.flatMap(tensorsOf)) tf.keep(tensor);
    });
    return new ModelState(timeMs, groups);
  }

  private constructor(
    readonly timeMs: number,
    groups: readonly Group[],
  ) {
    this.held = groups;
    this.memberCount = groups.reduce((count, { members }) => count + members.length, 0);
  }

  get groups(): readonly Group[] {
    if (!this.held) throw new Error('This model state has been disposed.');
    return this.held;
  }

  dispose(): void {
    tf.dispose(this.held?.flatMap(tensorsOf));
    this.held = undefined;
  }
}
