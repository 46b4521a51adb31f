// Features that are themselves the outputs of small networks.
import * as tf from '@tensorflow/tfjs-core';
import type { Component } from '../../formats/gin.ts';
import { surfaceField, type Setting } from './coordinates.ts';
import { Chain } from './layers.ts';
import { Network, packed, readConvolutions, type Feature, type ScaledFeature } from './network.ts';
import type { Module } from './parameters.ts';
import { readTransform } from './scaling.ts';
import { forAllMembers, type Scene } from './scene.ts';

type FeatureReader = (config: Component, owner: Module) => ScaledFeature[];

const MOST_OUTPUTS = 1024;

/** Convolutions along the column. Each of their output channels is a block of levels. */
export function volumeEmbedding(config: Component, owner: Module, { air }: Setting, read: FeatureReader): Feature {
  const embedding = config
    .part('embedding_module', 'ModalToNodalEmbedding')
    .supportsOnly({ output_transform_module: '@IdentityTransform' });
  const module = owner.child('embedding_volume_features').child('modal_to_nodal_embedding');
  const levels = air.levels.count;
  const features = read(embedding.part('modal_to_nodal_features_module'), module);
  if (features.length === 0 || features.some(({ blocks }) => blocks.some(({ channels }) => channels !== levels)))
    throw embedding.fault('needs features that have a value on every level');
  const input = packed(features);
  const outputs = config.integer('output_size', 1, MOST_OUTPUTS);
  const mapping = embedding.part('nodal_mapping_module', 'NodalVolumeMapping');
  const chain = new Chain(input.scaling, readConvolutions(mapping, module, input.blocks.length, outputs), levels);
  // Channels take their names in sorted order, in which 10 comes before 2.
  const names = Array.from({ length: outputs }, (_, n) => `${config.text('feature_name')}_${n}`).sort();
  return {
    blocks: names.map((name) => ({ name, channels: levels })),
    read: (scene) => tf.tidy(() => chain.apply(input.read(scene))),
  };
}

/** The embeddings of land, open sea and sea ice, each weighted by its share of the cell. */
export function surfaceEmbedding(config: Component, owner: Module, setting: Setting, read: FeatureReader): Feature {
  const surfaces = config.part('embedding_module', 'NodalLandSeaIceEmbedding');
  const module = owner.child('embedding_surface_features').child('nodal_land_sea_ice_embedding');
  const channels = config.integer('output_size', 1, MOST_OUTPUTS);
  const blocks = [{ name: config.text('feature_name'), channels }];
  const embeddings = ['land', 'sea', 'sea_ice'].map((kind): Feature['read'] => {
    if (!surfaces.has(`${kind}_embedding`)) {
      const values = module.parameter(`${kind}_params`, [channels, 1, 1]);
      return () => tf.tensor(values, [channels, 1, 1]);
    }
    const embedding = surfaces.part(`${kind}_embedding`, 'ModalToNodalEmbedding');
    const own = module.child('modal_to_nodal_embedding');
    const network = new Network(
      embedding.part('nodal_mapping_module'),
      own,
      read(embedding.part('modal_to_nodal_features_module'), own),
      readTransform(embedding, 'output_transform_module', 'outputs')(blocks),
    );
    return (scene) => network.apply(scene);
  });

  const land = surfaceField(setting, 'land_sea_mask', surfaces);
  const blend = (scene: Scene): tf.Tensor => {
    const ice = scene.forcing('sea_ice_cover');
    const shares = [land, land.map((f, at) => (1 - f) * (1 - ice[at])), land.map((f, at) => (1 - f) * ice[at])];
    return embeddings
      .map((embed, n) => tf.mul(embed(scene), forAllMembers(scene, setting.air.sphere, shares[n])))
      .reduce((sum, part) => tf.add(sum, part));
  };
  return { blocks, read: (scene) => tf.tidy(() => blend(scene)) };
}
