// Members as plain arrays, with the original's names, non-dimensional units and rows.
import type * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../../errors.ts';
import type { Member, MemberLayout } from '../model.ts';
import type { Architecture } from './architecture.ts';
import type { NoiseSource } from './noise.ts';
import { stackMembers } from './scene.ts';
import type { Group } from './state.ts';
import { STATE_VARIABLES } from './variables.ts';

const NOISE = 'random_modal';
const MEMORY = 'memory_';

/** A member's own number is that of its key, if it has one. */
export const indexOf = (source: NoiseSource, otherwise: number): number =>
  typeof source === 'object' && 'member' in source ? source.member : otherwise;

export class MemberStore {
  readonly layout: MemberLayout;
  /** The numbers in one field, here and as stored. */
  private readonly size: number;
  private readonly storedSize: number;

  constructor(private readonly parts: Architecture) {
    const { sphere, levels } = parts.air;
    const rows = parts.hasZeroRow ? sphere.rows : sphere.rows - 1;
    const noiseFields = parts.stepper.noise.count;
    this.size = sphere.rows * sphere.degrees;
    this.storedSize = rows * sphere.degrees;
    const order = `order 0, ${parts.hasZeroRow ? 'zeros, ' : ''}then each order's cosine and sine`;
    const variable = (...outer: string[]): MemberLayout['variables'][string] => ({
      dimensions: [...outer, 'longitudinal_mode', 'total_wavenumber'],
      attributes: { units: '1', comment: `Non-dimensional spherical harmonic coefficients. Rows: ${order}` },
    });
    const fields = (parts.memoryEncoder ? ['', MEMORY] : ['']).flatMap((prefix) =>
      STATE_VARIABLES.map((name) => [prefix + name, name === 'log_surface_pressure' ? variable() : variable('sigma')]),
    );
    this.layout = {
      dimensions: {
        sigma: levels.count,
        longitudinal_mode: rows,
        total_wavenumber: sphere.degrees,
        ...(noiseFields > 0 && { field: noiseFields }),
      },
      variables: { ...Object.fromEntries(fields), ...(noiseFields > 0 && { [NOISE]: variable('field') }) },
    };
  }

  save({ spectral, memory, members }: Group, timeMs: number): Member[] {
    const { channels, levels } = this.parts.air;
    const variables = members.map((): Record<string, Float32Array> => ({}));
    const add = (prefix: string, state: tf.Tensor): void => {
      const values = state.dataSync() as Float32Array;
      variables.forEach((own, member) => {
        const all = values.subarray(member * channels * this.size, (member + 1) * channels * this.size);
        const each = levels.count * this.size;
        STATE_VARIABLES.forEach(
          (name, n) => (own[prefix + name] = this.stored(all.subarray(n * each, (n + 1) * each))),
        );
      });
    };
    add('', spectral);
    if (memory) add(MEMORY, memory);
    return members.map(({ index, fields }, n) => ({
      index,
      timeMs,
      variables: { ...variables[n], ...(fields.length > 0 && { [NOISE]: this.stored(fields) }) },
    }));
  }

  load(members: readonly { member: Member; source: NoiseSource }[]): Group {
    const { air, stepper, memoryEncoder } = this.parts;
    const state = (prefix: string): tf.Tensor => {
      const names = STATE_VARIABLES.map((name) => prefix + name);
      const values = members.map(({ member }) => this.restored(member, names, air.channels));
      return stackMembers(values, [air.sphere.rows, air.sphere.degrees]);
    };
    return {
      spectral: state(''),
      memory: memoryEncoder && state(MEMORY),
      members: members.map(({ member, source }) => ({
        index: indexOf(source, member.index),
        source,
        fields: this.restored(member, stepper.noise.count ? [NOISE] : [], stepper.noise.count),
      })),
    };
  }

  private stored(fields: Float32Array): Float32Array {
    const { degrees } = this.parts.air.sphere;
    const { size, storedSize } = this;
    const values = new Float32Array((fields.length / size) * storedSize);
    for (let from = 0, to = 0; from < fields.length; from += size, to += storedSize) {
      // Adding zero turns −0 into 0, so that a zero increment cannot change a stored bit.
      for (let at = 0; at < degrees; at++) values[to + at] = fields[from + at] + 0;
      for (let at = degrees; at < storedSize; at++) values[to + at] = fields[from + size - storedSize + at] + 0;
    }
    return values;
  }

  /** These variables one after another, which make `count` fields. */
  private restored({ index, variables }: Member, names: readonly string[], count: number): Float32Array {
    const { degrees } = this.parts.air.sphere;
    const { size, storedSize, layout } = this;
    const fields = new Float32Array(count * size);
    let to = 0;
    for (const name of names) {
      const values = variables[name] as Float32Array | undefined;
      const length = layout.variables[name].dimensions.reduce((product, axis) => product * layout.dimensions[axis], 1);
      if (values?.length !== length)
        throw new InputError(`Member ${index} has no "${name}" of this model's size. Use the model that saved it.`);
      for (let from = 0; from < length; from += storedSize, to += size) {
        fields.set(values.subarray(from, from + degrees), to);
        fields.set(values.subarray(from + degrees, from + storedSize), to + size - storedSize + degrees);
      }
    }
    return fields;
  }
}
