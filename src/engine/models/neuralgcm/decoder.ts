// From a spectral state to data on pressure levels: interpolation, then a learned correction.
import * as tf from '@tensorflow/tfjs-core';
import { floatsOf, mixChannels, sliceAxis, tidyData } from '../../compute/tensors.ts';
import { CORE_GRAVITY_M_PER_S2 } from '../../constants.ts';
import type { Component } from '../../formats/gin.ts';
import { HUMIDITY } from '../dynamics/atmosphere.ts';
import { GAS_CONSTANT, GAS_CONSTANT_RATIO, GEOPOTENTIAL_M2_S2, PRESSURE_PA } from '../dynamics/units.ts';
import type { Setting } from './coordinates.ts';
import { readFeatures } from './features.ts';
import { Network } from './network.ts';
import { readRandomFields } from './noise.ts';
import { readOrography, type Orography } from './orography.ts';
import type { Module } from './parameters.ts';
import { readTransform } from './scaling.ts';
import { forAllMembers, SpectralFields, withScene, type ForcingLookup, type Scene } from './scene.ts';
import { nondimensionalSize } from './units.ts';
import { DATA_VARIABLES, predictionMask, type GridData } from './variables.ts';
import { VerticalInterpolation } from './vertical.ts';

const ofMember = (x: tf.Tensor, member: number): Float32Array => tidyData(() => floatsOf(sliceAxis(x, 0, member, 1)));

/** Each variable's guess plus its part of the corrections, in SI units. It writes over the guesses. */
function corrected(guesses: readonly Float32Array[], corrections: Float32Array): GridData['fields'] {
  const fields = DATA_VARIABLES.map(({ name, units }, n) => {
    const values = guesses[n];
    const unit = nondimensionalSize(units);
    for (let at = 0; at < values.length; at++) values[at] = (values[at] + corrections[n * values.length + at]) / unit;
    return [name, values];
  });
  return Object.fromEntries(fields);
}

export class Decoder {
  readonly orography: Orography;
  readonly network: Network;

  constructor(
    config: Component,
    module: Module,
    private readonly setting: Setting,
  ) {
    const { sphere } = setting.air;
    config.supportsOnly({
      prediction_mask: predictionMask({ t: true, u: true, v: true, z: true }),
      modal_to_nodal_data_features_module: '@NullFeatures',
      randomness_module: '@NoRandomField',
      perturbation_module: '@NoPerturbation',
      diagnostics_module: '@NoDiagnostics',
    });
    this.orography = readOrography(config, module, setting, sphere);
    const outlook = { ...setting, sees: 'state' as const, noise: readRandomFields(config, module, sphere) };
    const outputs = DATA_VARIABLES.map(({ key }) => ({ name: key, channels: setting.data.levelsHpa.length }));
    this.network = new Network(
      config.part('nodal_mapping_module'),
      module,
      readFeatures(config.part('modal_to_nodal_model_features_module'), module, outlook, 'model_'),
      readTransform(config, 'correction_transform_module', 'outputs')(outputs),
    );
  }

  /** Each member's data. */
  decode(state: tf.Tensor, timeMs: number, forcing: ForcingLookup): GridData[] {
    return withScene(this.scene(state, timeMs, forcing), (scene) =>
      tidyData(() => {
        const corrections = this.network.apply(scene);
        return this.firstGuess(scene).map((guess, member) => ({
          timeMs,
          fields: corrected(guess, ofMember(corrections, member)),
        }));
      }),
    );
  }

  scene(state: tf.Tensor, timeMs: number, forcing: ForcingLookup): Scene {
    return { members: state.shape[0], timeMs, fields: new SpectralFields(this.setting.air, state), noise: [], forcing };
  }

  /** For each member, each of the data's variables by interpolation alone, non-dimensional. */
  firstGuess(scene: Scene): Float32Array[][] {
    const { sphere, levels, referenceTemperatureK } = this.setting.air;
    const { fields } = scene;
    const pressures = this.setting.data.levelsHpa.map((level) => (100 * level) / PRESSURE_PA);
    return tidyData(() => {
      const reference = tf.tensor([...referenceTemperatureK], [levels.count, 1, 1]);
      const t = tf.add(fields.values('temperature_variation'), reference);
      const virtual = tf.mul(t, tf.add(tf.mul(fields.values(HUMIDITY), GAS_CONSTANT_RATIO - 1), 1));
      const ground = this.orography.heightsM.map((height) => (height * CORE_GRAVITY_M_PER_S2) / GEOPOTENTIAL_M2_S2);
      const thickness = mixChannels(tf.mul(tf.tensor(levels.hydrostatic), GAS_CONSTANT), virtual);
      const extrapolated: Record<string, tf.Tensor> = { t, z: tf.add(thickness, forAllMembers(scene, sphere, ground)) };
      return Array.from({ length: scene.members }, (_, member) => {
        const logPressure = ofMember(fields.values('log_surface_pressure'), member);
        const inversePressure = Float64Array.from(logPressure, (value) => Math.exp(-value));
        const columns = new VerticalInterpolation(levels.centres, pressures, inversePressure);
        return DATA_VARIABLES.map(({ key }) =>
          key in extrapolated
            ? columns.apply(ofMember(extrapolated[key], member), 'extrapolate')
            : columns.apply(ofMember(fields.values(key), member), 'hold'),
        );
      });
    });
  }
}
