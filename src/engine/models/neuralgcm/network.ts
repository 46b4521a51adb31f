// A network is features, their scaling, and a tower. Its input vector is the features' blocks in order of name.
import * as tf from '@tensorflow/tfjs-core';
import { sliceAxis } from '../../compute/tensors.ts';
import type { Component } from '../../formats/gin.ts';
import { Chain, type NetworkLayer, type Scaling } from './layers.ts';
import type { Module } from './parameters.ts';
import { channelsOf, type ChannelBlock } from './scaling.ts';
import type { Scene } from './scene.ts';

/** Blocks that are computed together, as one tensor [member, channel, lon, lat]. */
export interface Feature {
  readonly blocks: readonly ChannelBlock[];
  read(scene: Scene): tf.Tensor;
}

export interface ScaledFeature extends Feature {
  readonly scaling: Scaling;
}

const MOST_WIDTH = 8192;
const MOST_LAYERS = 64;

/** The blocks in the order of the input vector, each with its feature and its first channel there. */
function packingOrder(
  features: readonly ScaledFeature[],
): (ChannelBlock & { feature: ScaledFeature; first: number })[] {
  return features
    .flatMap((feature) =>
      feature.blocks.map((block, n) => ({ ...block, feature, first: channelsOf(feature.blocks.slice(0, n)) })),
    )
    .sort((a, b) => (a.name < b.name ? -1 : 1));
}

/** The features as one, whose channels are the input vector. */
export function packed(features: readonly ScaledFeature[]): ScaledFeature {
  const blocks = packingOrder(features);
  const joined = (part: 'scale' | 'shift'): Float32Array =>
    new Float32Array(
      blocks.flatMap(({ feature, first, channels }) => [...feature.scaling[part].subarray(first, first + channels)]),
    );
  return {
    blocks,
    scaling: { scale: joined('scale'), shift: joined('shift'), clip: features[0].scaling.clip },
    read: (scene) =>
      tf.tidy(() => {
        const tensors = new Map(features.map((feature) => [feature, feature.read(scene)]));
        const parts = blocks.map(({ feature, first, channels }) => {
          const x = tensors.get(feature) as tf.Tensor;
          return feature.blocks.length > 1 ? sliceAxis(x, 1, first, channels) : x;
        });
        return tf.concat(parts, 1);
      }),
  };
}

function supportsGelu(config: Component): void {
  config.supportsOnly({ activation: '@gelu', activate_final: false });
  if (config.has('activation')) config.part('activation').supportsOnly({ approximate: true });
}

function perceptron(tower: Component, owner: Module, inputs: number, outputs: number): NetworkLayer[] {
  const config = tower.part('column_net_factory', 'MlpUniform');
  supportsGelu(config);
  const module = owner.child(tower.text('name', 'column_tower'), 'running').child('mlp_uniform');
  const hidden = config.integer('num_hidden_layers', 0, MOST_LAYERS);
  const width = hidden && config.integer('num_hidden_units', 1, MOST_WIDTH);
  return Array.from({ length: hidden + 1 }, (_, n) => {
    const linear = module.child(`linear_${n}`);
    const size = n < hidden ? width : outputs;
    return {
      taps: 1,
      weights: linear.parameter('w', [n ? width : inputs, size]),
      bias: config.flag('with_bias', true) ? linear.parameter('b', [size]) : new Float32Array(size),
      gelu: n < hidden,
      closesBlock: false,
    };
  });
}

/** Of a `NodalMapping`: one layer that encodes, residual blocks, and the layers that decode. */
function readTower(mapping: Component, owner: Module, inputs: number, outputs: number): NetworkLayer[] {
  const config = mapping
    .part('tower_factory', 'EpdTower')
    .supportsOnly({ post_encode_activation: null, pre_decode_activation: null, final_activation: null });
  const module = owner.child('nodal_mapping', 'running').child('epd_tower');
  const width = config.integer('latent_size', 1, MOST_WIDTH);
  const part = (name: string, from: number, to: number): NetworkLayer[] =>
    perceptron(config.part(`${name}_tower_factory`, 'ColumnTower'), module, from, to);
  const encode = part('encode', inputs, width);
  if (encode.length > 1) throw config.fault('has hidden layers in its encode tower, which is not supported');
  const blocks = Array.from({ length: config.integer('num_process_blocks', 0, MOST_LAYERS) }, () =>
    part('process', width, width).map((layer) => ({ ...layer, closesBlock: !layer.gelu })),
  );
  return [...encode, ...blocks.flat(), ...part('decode', width, outputs)];
}

/** Of a `NodalVolumeMapping`: convolutions along the column. */
export function readConvolutions(mapping: Component, owner: Module, inputs: number, outputs: number): NetworkLayer[] {
  const config = mapping.part('tower_factory', 'VerticalConvTower').supportsOnly({ with_bias: true });
  supportsGelu(config);
  const module = owner.child('nodal_volume_mapping', 'running').child('vertical_conv_tower');
  const taps = config.integer('kernel_shape', 1, 63);
  if (taps % 2 === 0) throw config.fault('has an even kernel_shape, which is not supported');
  const widths = [inputs, ...config.numbers('channels'), outputs];
  return widths.slice(1).map((width, n) => {
    const level = module.child('conv_level');
    const weights = level.parameter('w', [taps, widths[n], width]);
    return { taps, weights, bias: level.parameter('b', [width, 1]), gelu: n < widths.length - 2, closesBlock: false };
  });
}

/** A linear layer with the scaling of its outputs taken into it. */
function scaledOutputs(layer: NetworkLayer, { scale, shift }: Scaling): NetworkLayer {
  return {
    ...layer,
    weights: layer.weights.map((weight, at) => weight * scale[at % scale.length]),
    bias: layer.bias.map((bias, n) => bias * scale[n] + shift[n]),
  };
}

/**
 * The first layer is linear, so each feature adds its share to it and is freed. The input vector, which at 0.7° would
 * take more than a gigabyte for each member, is never made.
 */
export class Network {
  readonly layers: readonly NetworkLayer[];
  private readonly shares: Chain[];
  private readonly rest: Chain;

  constructor(
    mapping: Component,
    module: Module,
    readonly features: readonly ScaledFeature[],
    outputScaling: Scaling,
  ) {
    if (mapping.name !== 'NodalMapping') throw mapping.unsupported();
    const order = packingOrder(features);
    const twice = order.find(({ name }, n) => name === order[n + 1]?.name);
    if (twice || order.length === 0) throw mapping.fault(`is given ${twice ? `${twice.name} twice` : 'no features'}`);
    this.layers = readTower(mapping, module, channelsOf(order), outputScaling.scale.length);
    const [first, ...later] = this.layers;
    const width = first.bias.length;
    this.shares = features.map((feature) => {
      const weights = new Float32Array(channelsOf(feature.blocks) * width);
      let row = 0;
      for (const block of order) {
        const rows = first.weights.subarray(row * width, (row += block.channels) * width);
        if (block.feature === feature) weights.set(rows, block.first * width);
      }
      return new Chain(feature.scaling, [{ ...first, weights, bias: new Float32Array(width) }]);
    });
    this.rest = new Chain(
      { scale: new Float32Array(width).fill(1), shift: first.bias, clip: 0 },
      later.map((layer, n) => (n === later.length - 1 ? scaledOutputs(layer, outputScaling) : layer)),
    );
  }

  /** The scaled outputs, [member, channel, lon, lat]. */
  apply(scene: Scene): tf.Tensor {
    return tf.tidy(() => {
      let sum = tf.tidy(() => this.shares[0].apply(this.features[0].read(scene)));
      for (let n = 1; n < this.shares.length; n++)
        sum = tf.tidy(() => this.shares[n].addTo(sum, this.features[n].read(scene)));
      return this.rest.apply(sum);
    });
  }
}
