import type * as tf from '@tensorflow/tfjs-core';
import { fusedKernels, runFused } from '../fused.ts';
import type { Plan } from '../spectral-kernels.ts';
import { memoise } from '../tensors.ts';
import { Column } from './column.ts';
import { plainForm } from './plain.ts';
import { compile } from './program.ts';

/** The functions of native/columns.cc. Each array of `run` is one member's [level, point]. */
export interface ColumnKernels {
  plan(code: Int32Array, constants: Float32Array, registers: number): Plan;
  run(plan: Plan, points: number, inputs: Float32Array[], outputs: Float32Array[]): void;
}

/**
 * Makes a function of tensors [member, level, lon, lat] from formulas for one column. `levels` names the inputs and
 * gives their numbers of levels. An input after the first may have a single member, which then stands for all.
 */
export function columnFunction<Input extends string, Output extends string>(
  levels: Readonly<Record<Input, number>>,
  formulas: (inputs: Record<Input, Column>) => Record<Output, Column>,
): (inputs: Readonly<Record<Input, tf.Tensor>>) => Record<Output, tf.Tensor> {
  const names = Object.keys(levels) as Input[];
  const inputs = names.map((name, index) => [name, new Column(levels[name], { op: 'input', index })]);
  const results = Object.entries<Column>(formulas(Object.fromEntries(inputs) as Record<Input, Column>));
  const outputs = results.map(([, column]) => column);
  const plain = plainForm(outputs);
  const plan = memoise((kernels: ColumnKernels) => {
    const { code, constants, registers } = compile(outputs);
    return kernels.plan(code, constants, registers);
  });

  function fused(kernels: ColumnKernels, tensors: tf.Tensor[]): tf.Tensor[] {
    const [members, , longitudes, latitudes] = tensors[0].shape as number[];
    const shapes = outputs.map((column) => [members, column.levels, longitudes, latitudes]);
    const counts = [...tensors.map(({ shape }) => shape[0]), ...outputs.map(() => members)];
    return runFused(tensors, shapes, (...arrays) => {
      for (let member = 0; member < members; member++) {
        const own = arrays.map((array, n) => {
          const size = array.length / counts[n];
          return counts[n] === 1 ? array : array.subarray(member * size, (member + 1) * size);
        });
        kernels.run(plan(kernels), longitudes * latitudes, own.slice(0, names.length), own.slice(names.length));
      }
    });
  }

  return (given) => {
    const tensors = names.map((name) => given[name]);
    const misfit = names.find((name) => given[name].rank !== 4 || given[name].shape[1] !== levels[name]);
    if (misfit) throw new RangeError(`${misfit} has the shape [${given[misfit].shape}], not ${levels[misfit]} levels.`);
    const kernels = fusedKernels<ColumnKernels>('columns');
    const values = kernels ? fused(kernels, tensors) : plain(tensors);
    return Object.fromEntries(results.map(([name], n) => [name, values[n]])) as Record<Output, tf.Tensor>;
  };
}
