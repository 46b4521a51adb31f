// The configuration's feature modules.
import type * as tf from '@tensorflow/tfjs-core';
import { floatsOf, sliceAxis, tidyData } from '../../compute/tensors.ts';
import { RADIANS_PER_DEGREE } from '../../constants.ts';
import type { Component } from '../../formats/gin.ts';
import { gridField } from '../../sphere/grid.ts';
import { GEOPOTENTIAL_M2_S2 } from '../dynamics/units.ts';
import { surfaceField, type Setting } from './coordinates.ts';
import { surfaceEmbedding, volumeEmbedding } from './embeddings.ts';
import type { Feature, ScaledFeature } from './network.ts';
import type { RandomFields } from './noise.ts';
import type { Module } from './parameters.ts';
import { insolation } from './radiation.ts';
import { readTransform, type ChannelBlock } from './scaling.ts';
import { forAllMembers, stackMembers, type Scene, type SceneFields } from './scene.ts';
import { derivatives } from './spectral-operators.ts';
import { DATA_VARIABLES, FORCING_UNITS, STATE_VARIABLES } from './variables.ts';

/** What the scenes of a network will hold. */
export interface Outlook extends Setting {
  readonly sees: 'pressure levels' | 'state' | 'state and memory';
  readonly noise: RandomFields;
}

type ModuleReader = (config: Component, owner: Module, outlook: Outlook) => Feature[];

const STATIC_UNITS = new Map(Object.entries({ geopotential_at_surface: GEOPOTENTIAL_M2_S2, land_sea_mask: 1 }));

const derivativeBlocks = (name: string, channels: number): ChannelBlock[] =>
  ['del2', 'dlat', 'dlon'].map((suffix) => ({ name: `${name}_${suffix}`, channels }));

function wantsDerivatives(config: Component): boolean {
  const parameter = 'compute_gradients_module';
  return config.supportsOnly({ [parameter]: '@ToModalDiffOperators' }).has(parameter);
}

/** A feature that is the same for every member. */
function shared({ air }: Setting, blocks: ChannelBlock[], values: (scene: Scene) => Float32Array): Feature {
  return { blocks, read: (scene) => forAllMembers(scene, air.sphere, values(scene)) };
}

function atmosphere(config: Component, outlook: Outlook, prefix: string, of: (scene: Scene) => SceneFields): Feature[] {
  const onPressure = outlook.sees === 'pressure levels';
  const known = onPressure ? DATA_VARIABLES.map(({ key }) => key) : [...STATE_VARIABLES, 'u', 'v'];
  const names = new Set([...config.texts('fields_to_include', known), ...(onPressure ? [] : ['u', 'v'])]);
  const transform = 'features_transform_module';
  const lowestOnly =
    config.has(transform) &&
    config.part(transform, 'TakeSurfaceAdjacentSigmaLevel', 'IdentityTransform').name !== 'IdentityTransform';
  if (lowestOnly) config.supportsOnly({ compute_gradients_module: null });

  return [...names].flatMap((name): Feature[] => {
    if (!known.includes(name)) throw config.fault(`asks for the unknown field ${name}`);
    const levels = onPressure ? outlook.data.levelsHpa.length : outlook.air.levels.count;
    const channels = name === 'log_surface_pressure' ? 1 : levels;
    const values: Feature = {
      blocks: [{ name: prefix + name, channels: lowestOnly ? 1 : channels }],
      read: (scene) => (lowestOnly ? sliceAxis(of(scene).values(name), 1, channels - 1, 1) : of(scene).values(name)),
    };
    if (!wantsDerivatives(config)) return [values];
    return [values, { blocks: derivativeBlocks(prefix + name, channels), read: (s) => of(s).derivatives(name) }];
  });
}

const staticFields: ModuleReader = (config, _, outlook) =>
  config.texts('covariate_keys').flatMap((name) => {
    const { sphere } = outlook.air;
    const unit = STATIC_UNITS.get(name);
    if (!unit) throw config.fault(`asks for the field ${name}, which is not supported`);
    const field = surfaceField(outlook, name, config).map((value) => value / unit);
    const values = shared(outlook, [{ name, channels: 1 }], () => field);
    if (!wantsDerivatives(config)) return [values];
    const slopes = tidyData(() =>
      floatsOf(derivatives(sphere, sphere.toSpectral(stackMembers([field], [sphere.longitudes, sphere.latitudes])), 0)),
    );
    return [values, shared(outlook, derivativeBlocks(name, 1), () => slopes)];
  });

const READERS: Readonly<Record<string, ModuleReader>> = {
  NullFeatures: () => [],
  FloatDataFeatures: staticFields,
  VelocityAndPrognostics: (config, _, outlook) => atmosphere(config, outlook, '', (scene) => scene.fields),
  MemoryVelocityAndValues(config, _, outlook) {
    if (outlook.sees !== 'state and memory') throw config.fault('needs a memory, and there is none here');
    return atmosphere(config, outlook, 'memory_', (scene) => scene.memory as SceneFields);
  },
  PressureFeatures(config, _, { sees, air }) {
    if (sees === 'pressure levels') throw config.unsupported();
    return [{ blocks: [{ name: 'pressure', channels: air.levels.count }], read: (s) => s.fields.values('pressure') }];
  },
  LatitudeFeatures: (_, __, outlook) =>
    (['cos', 'sin'] as const).map((kind) => {
      const field = gridField(outlook.air.sphere.grid, (_, latDeg) => Math[kind](latDeg * RADIANS_PER_DEGREE));
      return shared(outlook, [{ name: `${kind}_latitude`, channels: 1 }], () => field);
    }),
  RadiationFeatures: (_, __, outlook) => [
    shared(outlook, [{ name: 'radiation', channels: 1 }], ({ timeMs }) =>
      insolation(outlook.air.sphere.grid, timeMs - outlook.referenceMs),
    ),
  ],
  ForcingFeatures: (config, _, outlook) =>
    config.texts('forcing_to_include').map((name) => {
      if (!Object.hasOwn(FORCING_UNITS, name))
        throw config.fault(`asks for the forcing ${name}, which is not supported`);
      return shared(outlook, [{ name, channels: 1 }], (scene) => scene.forcing(name));
    }),
  LearnedPositionalFeatures(config, owner, outlook) {
    const name = 'learned_positional_features';
    const { longitudes, latitudes } = outlook.air.sphere;
    const channels = config.integer('latent_size', 1, 1024);
    const scale = config.number('scale', 1);
    const learned = owner.child(name).parameter(name, [channels, longitudes, latitudes]);
    const scaled = learned.map((value) => value * scale);
    return [shared(outlook, [{ name, channels }], () => scaled)];
  },
  RandomnessFeatures(_, __, { noise, air: { sphere } }) {
    const read = (scene: Scene): tf.Tensor => sphere.toGrid(stackMembers(scene.noise, [sphere.rows, sphere.degrees]));
    return noise.count ? [{ blocks: noise.blocks, read }] : [];
  },
  EmbeddingVolumeFeatures: (config, owner, outlook) => [
    volumeEmbedding(config, owner, outlook, (inner, module) => readFeatures(inner, module, outlook)),
  ],
  EmbeddingSurfaceFeatures: (config, owner, outlook) => [
    surfaceEmbedding(config, owner, outlook, (inner, module) => readFeatures(inner, module, outlook)),
  ],
};

/** The features of a `CombinedFeatures` with their scaling. The prefix goes on after that is looked up. */
export function readFeatures(config: Component, owner: Module, outlook: Outlook, prefix = ''): ScaledFeature[] {
  if (config.name === 'NullFeatures') return [];
  if (config.name !== 'CombinedFeatures') throw config.unsupported();
  config.supportsOnly({ feature_module_names_to_exclude: [], features_to_exclude: [] });
  const module = owner.child('combined_features');
  const transform = readTransform(config, 'features_transform_module', 'features');
  return config
    .parts('feature_modules')
    .flatMap((part) => {
      if (!Object.hasOwn(READERS, part.name)) throw part.unsupported();
      return READERS[part.name](part, module, outlook);
    })
    .map(({ blocks, read }) => ({
      blocks: blocks.map(({ name, channels }) => ({ name: prefix + name, channels })),
      scaling: transform(blocks),
      read,
    }));
}
