import * as tf from '@tensorflow/tfjs-core';
import { sliceAxis } from '../../compute/tensors.ts';
import type { Component } from '../../formats/gin.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import { readFeatures, type Outlook } from './features.ts';
import { stepFactors, stepFilters } from './filters.ts';
import { Network } from './network.ts';
import type { Module } from './parameters.ts';
import { readTransform } from './scaling.ts';
import type { Scene } from './scene.ts';
import { filterAndResize } from './spectral-operators.ts';
import { predictionMask, TRACERS } from './variables.ts';

const SCALARS = ['temperature_variation', ...TRACERS];

/** The learned tendencies of wind, temperature and moisture. */
export class Physics {
  readonly network: Network;
  private readonly filter: Float32Array;

  constructor(
    config: Component,
    owner: Module,
    private readonly outlook: Outlook,
    stepMs: number,
  ) {
    const { sphere, levels } = outlook.air;
    const predicted = { vorticity: true, divergence: true, temperature_variation: true, log_surface_pressure: false };
    config.supportsOnly({ prediction_mask: predictionMask(predicted) });
    const module = owner.child('div_curl_neural_parameterization');
    const outputs = [...SCALARS, 'u', 'v'].map((name) => ({ name, channels: levels.count }));
    this.network = new Network(
      config.part('nodal_mapping_module'),
      module,
      readFeatures(config.part('modal_to_nodal_features_module'), module, outlook),
      readTransform(config, 'tendency_transform_module', 'outputs')(outputs),
    );
    const filters = config.has('filter_module') ? stepFilters(config.part('filter_module')) : [];
    this.filter = stepFactors(filters, sphere, stepMs);
  }

  /** The state's rate of change in non-dimensional time, at the truncation of `to`. */
  tendency(scene: Scene, to: Harmonics): tf.Tensor {
    const { sphere, levels } = this.outlook.air;
    return tf.tidy(() => {
      const rates = this.network.apply(scene);
      const part = (first: number, count: number): tf.Tensor =>
        sliceAxis(rates, 1, first * levels.count, count * levels.count);
      const fields = [
        ...sphere.vorticityDivergence(part(SCALARS.length, 1), part(SCALARS.length + 1, 1)),
        sphere.toSpectral(part(0, SCALARS.length)),
        tf.zeros([scene.members, 1, sphere.rows, sphere.degrees]),
      ];
      return filterAndResize(tf.concat(fields, 1), this.filter, to);
    });
  }
}
