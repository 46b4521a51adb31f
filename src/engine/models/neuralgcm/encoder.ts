// From data on pressure levels to a spectral state: interpolation, then a learned correction.
import * as tf from '@tensorflow/tfjs-core';
import { sliceAxis } from '../../compute/tensors.ts';
import { CORE_GRAVITY_M_PER_S2 } from '../../constants.ts';
import { InputError } from '../../errors.ts';
import type { Component } from '../../formats/gin.ts';
import { PRESSURE_PA, VELOCITY_M_S } from '../dynamics/units.ts';
import type { Setting } from './coordinates.ts';
import { readFeatures, type Outlook } from './features.ts';
import { encoderFactors } from './filters.ts';
import { Network } from './network.ts';
import { readRandomFields, type NoiseSource, type RandomFields } from './noise.ts';
import { readOrography, type Orography } from './orography.ts';
import type { Module } from './parameters.ts';
import { channelsOf, readTransform, type ChannelBlock } from './scaling.ts';
import { GriddedFields, stackMembers, withScene, type ForcingLookup, type Scene } from './scene.ts';
import { filterAndResize } from './spectral-operators.ts';
import { nondimensionalSize } from './units.ts';
import { DATA_VARIABLES, predictionMask, STATE_VARIABLES, TRACERS, type GridData } from './variables.ts';
import { pressureAtGround, VerticalInterpolation } from './vertical.ts';

const OUTPUTS = ['vorticity', 'divergence', 'temperature_variation', 'log_surface_pressure'];

export class Encoder {
  readonly orography: Orography;
  readonly network: Network;
  private readonly noise: RandomFields;
  private readonly outputs: ChannelBlock[];
  /** For each of the state's variables. */
  private readonly filters: Float32Array[];

  constructor(
    config: Component,
    module: Module,
    private readonly setting: Setting,
  ) {
    const { sphere, levels } = setting.air;
    config.supportsOnly({
      prediction_mask: predictionMask(Object.fromEntries(OUTPUTS.map((name) => [name, true]))),
      perturbation_module: '@NoPerturbation',
    });
    this.orography = readOrography(config, module, setting, sphere);
    this.noise = readRandomFields(config, module, sphere);
    this.outputs = [...OUTPUTS, ...TRACERS].map((name) => ({
      name,
      channels: name === 'log_surface_pressure' ? 1 : levels.count,
    }));
    const outlook: Outlook = { ...setting, sees: 'pressure levels', noise: this.noise };
    const ofModel = config.part('modal_to_nodal_model_features_module');
    // Its scene has no state, so of the model's features it can have only the noise.
    for (const part of ofModel.parts('feature_modules', []))
      if (part.name !== 'RandomnessFeatures') throw part.unsupported();
    const features = [
      ...readFeatures(config.part('modal_to_nodal_data_features_module'), module, outlook, 'data_'),
      ...readFeatures(ofModel, module, outlook, 'model_'),
    ];
    const scaling = readTransform(config, 'correction_transform_module', 'outputs')(this.outputs);
    this.network = new Network(config.part('nodal_mapping_module'), module, features, scaling);
    this.filters = STATE_VARIABLES.map((name) => encoderFactors(config.part('transform_module'), sphere, name));
  }

  /** The state [member, channel, row, degree], given each member's inputs and noise. */
  encode(inputs: readonly GridData[], sources: readonly NoiseSource[], forcing: ForcingLookup): tf.Tensor {
    const { sphere } = this.setting.air;
    return tf.tidy(() => {
      const guess = this.firstGuess(inputs);
      const corrections = sphere.toSpectral(
        withScene(this.scene(inputs, sources, forcing), (scene) => this.network.apply(scene)),
      );
      const fields = STATE_VARIABLES.map((name, n) => {
        const at = this.outputs.findIndex((block) => block.name === name);
        const correction = sliceAxis(corrections, 1, channelsOf(this.outputs.slice(0, at)), this.outputs[at].channels);
        return filterAndResize(tf.add(guess[n], correction), this.filters[n], sphere);
      });
      return tf.concat(fields, 1);
    });
  }

  scene(inputs: readonly GridData[], sources: readonly NoiseSource[], forcing: ForcingLookup): Scene {
    const { timeMs } = inputs[0];
    const given = (key: string): tf.Tensor => {
      const [{ name, units }] = DATA_VARIABLES.filter((variable) => variable.key === key);
      return tf.mul(this.stack(inputs.map(({ fields }) => fields[name])), nondimensionalSize(units));
    };
    const noise = sources.map((source) => this.noise.draw(source, 'encoder', timeMs));
    return {
      members: inputs.length,
      timeMs,
      fields: new GriddedFields(this.setting.air.sphere, given),
      noise,
      forcing,
    };
  }

  /** The coefficients of each of the state's variables, by interpolation alone. */
  firstGuess(inputs: readonly GridData[]): tf.Tensor[] {
    const { sphere, levels, referenceTemperatureK } = this.setting.air;
    const levelsPa = this.setting.data.levelsHpa.map((level) => 100 * level);
    const ground = Float64Array.from(this.orography.heightsM, (height) => height * CORE_GRAVITY_M_PER_S2);
    const surfacePa = inputs.map(({ fields }) => pressureAtGround(levelsPa, fields.geopotential, ground));
    if (!surfacePa.every((member) => member.every((pressure) => pressure > 0 && pressure < 2e5)))
      throw new InputError('"geopotential" gives no plausible surface pressure. Give it in m²/s², top level first.');
    const columns = surfacePa.map((pressure) => new VerticalInterpolation(levelsPa, levels.centres, pressure));
    return tf.tidy(() => {
      const onSigma = (name: string): tf.Tensor =>
        this.stack(inputs.map(({ fields }, n) => columns[n].apply(fields[name], 'hold')));
      const wind = (name: string): tf.Tensor => tf.div(onSigma(name), VELOCITY_M_S);
      const scalars = [
        tf.sub(onSigma('temperature'), tf.tensor([...referenceTemperatureK], [levels.count, 1, 1])),
        ...TRACERS.map(onSigma),
        this.stack(surfacePa.map((member) => Float32Array.from(member, (pa) => Math.log(pa / PRESSURE_PA)))),
      ];
      return [
        ...sphere.vorticityDivergence(wind('u_component_of_wind'), wind('v_component_of_wind')),
        ...scalars.map((field) => sphere.toSpectral(field)),
      ];
    });
  }

  private stack(members: readonly Float32Array[]): tf.Tensor {
    const { longitudes, latitudes } = this.setting.air.sphere;
    return stackMembers(members, [longitudes, latitudes]);
  }
}
