// Half of a field's [row, degree] array is always zero, so members are stored without it.
import * as tf from '@tensorflow/tfjs-core';
import type { Harmonics } from '../../sphere/harmonics.ts';

/** From [..., row, degree] to [..., coefficient]. */
export function pack({ used, rows, degrees }: Harmonics, fields: tf.Tensor): Float32Array {
  const values = fields.dataSync();
  const packed = new Float32Array((values.length / (rows * degrees)) * used.length);
  for (let first = 0, at = 0; first < values.length; first += rows * degrees) {
    // Adding zero turns −0 into 0, so that a zero increment cannot change a stored bit.
    for (let n = 0; n < used.length; n++) packed[at++] = values[first + used[n]] + 0;
  }
  return packed;
}

/** From [field, coefficient] to [field, row, degree]. */
export function unpack({ used, rows, degrees }: Harmonics, packed: Float32Array): tf.Tensor {
  const fields = packed.length / used.length;
  const values = new Float32Array(fields * rows * degrees);
  for (let first = 0, at = 0; first < values.length; first += rows * degrees) {
    for (let n = 0; n < used.length; n++) values[first + used[n]] = packed[at++];
  }
  return tf.tensor(values, [fields, rows, degrees]);
}
