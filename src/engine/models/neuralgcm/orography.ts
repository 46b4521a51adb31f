import * as tf from '@tensorflow/tfjs-core';
import { floatsOf, tidyData } from '../../compute/tensors.ts';
import { CORE_GRAVITY_M_PER_S2 } from '../../constants.ts';
import type { Component } from '../../formats/gin.ts';
import type { Harmonics } from '../../sphere/harmonics.ts';
import { LENGTH_M } from '../dynamics/units.ts';
import { surfaceField, type Setting } from './coordinates.ts';
import type { Module } from './parameters.ts';

export interface Orography {
  /** [row, degree], at the truncation of the part that uses it. */
  readonly coefficientsM: Float32Array;
  /** The same surface on the model grid, [lon, lat]. */
  readonly heightsM: Float32Array;
}

/** The checkpoint's relief in metres, [lon, lat]. */
export function rawOrographyM(setting: Setting, user: Component): Float32Array {
  return (
    setting.data.surface.get('orography') ??
    surfaceField(setting, 'geopotential_at_surface', user).map((geopotential) => geopotential / CORE_GRAVITY_M_PER_S2)
  );
}

function coefficients(config: Component, owner: Module, setting: Setting, sphere: Harmonics): Float32Array {
  if (config.name === 'LearnedOrography') {
    const module = owner.child('learned_orography');
    const heights = coefficients(config.part('base_orography_module'), module, setting, sphere);
    const scaleM = config.number('correction_scale') * LENGTH_M;
    module.parameter('orography', [sphere.used.length]).forEach((x, n) => (heights[sphere.used[n]] += scaleM * x));
    return heights;
  }
  if (config.name !== 'FilteredCustomOrography') throw config.unsupported();
  for (const filter of config.parts('filter_modules', []))
    if (filter.name !== 'DataExponentialFilter' || filter.number('attenuation') !== 0) throw filter.unsupported();
  const model = setting.air.sphere;
  const raw = rawOrographyM(setting, config);
  return tidyData(() => floatsOf(sphere.resize(model.toSpectral(tf.tensor(raw, [model.longitudes, model.latitudes])))));
}

/** The ground of a component with an `orography_module`, truncated to `sphere`. */
export function readOrography(user: Component, module: Module, setting: Setting, sphere: Harmonics): Orography {
  const coefficientsM = coefficients(user.part('orography_module'), module, setting, sphere);
  const model = setting.air.sphere;
  const heightsM = tidyData(() =>
    floatsOf(model.toGrid(model.resize(tf.tensor(coefficientsM, [sphere.rows, sphere.degrees])))),
  );
  return { coefficientsM, heightsM };
}
