// Runs formulas for columns as TensorFlow.js operations, on tensors [member, level, lon, lat].
import * as tf from '@tensorflow/tfjs-core';
import { constant, memoise, mixChannels, sliceAxis } from '../tensors.ts';
import type { Column } from './column.ts';

/** Every column that the outputs need, each after its operands. */
function inOrder(outputs: readonly Column[]): Column[] {
  const ordered = new Set<Column>();
  const visit = (column: Column): void => {
    if (ordered.has(column)) return;
    column.operands.forEach(visit);
    ordered.add(column);
  };
  outputs.forEach(visit);
  return [...ordered];
}

/** Gives a function from the inputs to the outputs. It frees each intermediate result after its last use. */
export function plainForm(outputs: readonly Column[]): (inputs: readonly tf.Tensor[]) => tf.Tensor[] {
  const columns = inOrder(outputs);
  const lastUser = new Map(columns.flatMap((column) => column.operands.map((operand) => [operand, column] as const)));
  const tableOf = memoise(({ recipe }: Column) =>
    constant(() =>
      recipe.op === 'mix'
        ? tf.tensor(recipe.matrix as number[][])
        : tf.reshape(recipe.op === 'constant' ? [...recipe.values] : [], [1, -1, 1, 1]),
    ),
  );

  return (inputs) => {
    const [members, , ...plane] = inputs[0].shape;
    const whole = (x: tf.Tensor): tf.Tensor => tf.broadcastTo(x, [members, x.shape[1] ?? 1, ...plane]);
    const evaluate = (column: Column, [a, b, ...rest]: tf.Tensor[]): tf.Tensor => {
      const { recipe } = column;
      switch (recipe.op) {
        case 'input':
          return tf.clone(inputs[recipe.index]);
        case 'constant':
          return tableOf(column)();
        case 'mix':
          return mixChannels(tableOf(column)(), a);
        case 'slice':
          return sliceAxis(a, 1, recipe.first, column.levels);
        case 'concat':
          return tf.concat([a, ...(b ? [b] : []), ...rest].map(whole), 1);
        case 'exp':
        case 'sqrt':
          return tf[recipe.op](a);
        default:
          return tf[recipe.op](a, b);
      }
    };
    return tf.tidy(() => {
      const values = new Map<Column, tf.Tensor>();
      const valueOf = (column: Column): tf.Tensor => values.get(column) as tf.Tensor;
      for (const column of columns) {
        values.set(
          column,
          tf.tidy(() => evaluate(column, column.operands.map(valueOf))),
        );
        for (const operand of column.operands) {
          const isSpent = lastUser.get(operand) === column && !outputs.includes(operand);
          if (isSpent && operand.recipe.op !== 'constant') valueOf(operand).dispose();
        }
      }
      return outputs.map((column) => whole(valueOf(column)));
    });
  };
}
