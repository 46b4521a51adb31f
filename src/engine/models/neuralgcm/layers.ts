// Chains of layers that act on each grid column alone. Fields are [member, channel, lon, lat].
import * as tf from '@tensorflow/tfjs-core';
import { runFused } from '../../compute/fused.ts';
import { networkKernels, type NetworkKernels } from '../../compute/network-kernels.ts';
import { constant, memoise, mixChannels } from '../../compute/tensors.ts';

/** Each channel becomes x · scale + shift, and is then softly limited to ±`clip` unless that is 0. */
export interface Scaling {
  readonly scale: Float32Array;
  readonly shift: Float32Array;
  readonly clip: number;
}

export interface NetworkLayer {
  /** The levels that it reads around each one: 1 for a dense layer, more for a vertical convolution. */
  readonly taps: number;
  /** [tap, input, output] */
  readonly weights: Float32Array;
  readonly bias: Float32Array;
  readonly gelu: boolean;
  /** Whether it ends a residual block, and so adds what entered the block. Blocks lie end to end from the input. */
  readonly closesBlock: boolean;
}

/** ½ x (1 + tanh u) = x · sigmoid(2u), with u = √(2/π) (x + 0.044715 x³). */
function gelu(x: tf.Tensor): tf.Tensor {
  const slope = 2 * Math.sqrt(2 / Math.PI);
  return tf.mul(x, tf.sigmoid(tf.mul(x, tf.add(tf.mul(tf.square(x), 0.044715 * slope), slope))));
}

const channelTensor = (values: Float32Array): tf.Tensor => tf.tensor(values, [values.length, 1, 1]);

export function applyScaling(x: tf.Tensor, { scale, shift, clip }: Scaling, byChannel = channelTensor): tf.Tensor {
  return tf.tidy(() => {
    const scaled = tf.add(tf.mul(x, byChannel(scale)), byChannel(shift));
    if (!clip) return scaled;
    const belowCeiling = tf.softplus(tf.sub(2 * clip, tf.softplus(tf.add(scaled, clip))));
    return tf.sub(clip, tf.mul(belowCeiling, (2 * clip) / Math.log1p(Math.exp(2 * clip))));
  });
}

export class Chain {
  private readonly outputs: number;

  constructor(
    private readonly scaling: Scaling,
    private readonly layers: readonly NetworkLayer[],
    /** With more than one, channels are [feature, level], and all levels share the weights. */
    private readonly levels = 1,
  ) {
    this.outputs = layers[layers.length - 1].bias.length * levels;
  }

  private readonly plan = memoise((kernels: NetworkKernels) => {
    const plan = kernels.planNetwork(this.scaling.scale, this.scaling.shift, this.scaling.clip);
    for (const { taps, weights, bias, gelu, closesBlock } of this.layers)
      kernels.addLayer(plan, taps, weights, bias, Number(gelu), Number(closesBlock));
    return plan;
  });

  private readonly weights = memoise(({ taps, weights, bias }: NetworkLayer) =>
    constant(() =>
      this.levels > 1
        ? tf.tensor(weights, [taps, 1, weights.length / (taps * bias.length), bias.length])
        : tf.transpose(tf.tensor(weights, [weights.length / bias.length, bias.length])),
    ),
  );

  /** Scales, shifts and biases stay on the device. */
  private readonly byChannel = memoise((values: Float32Array) => constant(() => channelTensor(values)));

  apply(x: tf.Tensor): tf.Tensor {
    const [members, , longitudes, latitudes] = x.shape;
    const shape = [members, this.outputs, longitudes, latitudes];
    const kernels = networkKernels();
    if (kernels) {
      return runFused([x], [shape], (from, to) =>
        kernels.runNetwork(this.plan(kernels), this.levels, longitudes * latitudes, 0, from, to),
      )[0];
    }
    return tf.tidy(() => {
      const scaled = applyScaling(x, this.scaling, (values) => this.byChannel(values)());
      if (this.levels === 1) return this.throughLayers(scaled);
      // A convolution wants the features last: [member, level, point, feature].
      const columns = tf.reshape(scaled, [members, -1, this.levels, longitudes * latitudes]);
      return tf.reshape(tf.transpose(this.throughLayers(tf.transpose(columns, [0, 2, 3, 1])), [0, 3, 1, 2]), shape);
    });
  }

  /** `sum` plus the result for x. It takes `sum` over, to reuse or free its memory. */
  addTo(sum: tf.Tensor, x: tf.Tensor): tf.Tensor {
    const kernels = networkKernels();
    if (kernels) {
      const points = tf.util.sizeFromShape(x.shape.slice(2));
      runFused([x, sum], [], (from, to) => kernels.runNetwork(this.plan(kernels), this.levels, points, 1, from, to));
      return sum;
    }
    const total = tf.tidy(() => tf.add(sum, this.apply(x)));
    sum.dispose();
    return total;
  }

  private throughLayers(input: tf.Tensor): tf.Tensor {
    let blockInput = input;
    return this.layers.reduce((x, layer) => {
      const result = tf.tidy(() => {
        const weights = this.weights(layer)();
        let linear =
          this.levels > 1 ? tf.conv2d(x as tf.Tensor4D, weights as tf.Tensor4D, 1, 'same') : mixChannels(weights, x);
        if (layer.bias.some(Boolean)) {
          const bias = this.byChannel(layer.bias)();
          linear = tf.add(linear, this.levels > 1 ? tf.reshape(bias, [-1]) : bias);
        }
        const activated = layer.gelu ? gelu(linear) : linear;
        return layer.closesBlock ? tf.add(activated, blockInput) : activated;
      });
      if (x !== blockInput) x.dispose();
      if (layer.closesBlock) blockInput = result;
      return result;
    }, input);
  }
}
