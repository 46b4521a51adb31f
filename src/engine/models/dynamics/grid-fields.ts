// Between the core's spectral state and physical fields on its own σ levels.
import * as tf from '@tensorflow/tfjs-core';
import { tidyData } from '../../compute/tensors.ts';
import type { SigmaFields } from '../../sphere/sigma-fields.ts';
import type { Atmosphere } from './atmosphere.ts';
import { PRESSURE_PA, VELOCITY_M_S } from './units.ts';

/** Each member's part of a tensor, as x · scale + shift in an array of its own. `shift` has one value a level. */
function byMember(x: tf.Tensor, scale = 1, shift: readonly number[] = [0]): Float32Array[] {
  const all = x.dataSync() as Float32Array;
  const size = all.length / x.shape[0];
  return Array.from({ length: x.shape[0] }, (_, member) => {
    const values = x.shape[0] === 1 ? all : all.slice(member * size, (member + 1) * size);
    if (scale === 1 && !shift.some(Boolean)) return values;
    const points = size / shift.length;
    for (let level = 0; level < shift.length; level++) {
      const offset = shift[level];
      for (let at = level * points, end = at + points; at < end; at++) values[at] = values[at] * scale + offset;
    }
    return values;
  });
}

/** Each member's ln(surface pressure / 1 Pa), [lon, lat]. */
export function logSurfacePressureOf(air: Atmosphere, state: tf.Tensor): Float32Array[] {
  return tidyData(() =>
    byMember(air.sphere.toGrid(air.field(state, 'logSurfacePressure')), 1, [Math.log(PRESSURE_PA)]),
  );
}

/** Each member's fields in SI units. */
export function sigmaFieldsOf(air: Atmosphere, state: tf.Tensor): SigmaFields[] {
  const { sphere, referenceTemperatureK } = air;
  return tidyData(() => {
    const fields = air.split(state);
    const [u, v] = sphere.winds(fields.vorticity, fields.divergence).map((wind) => byMember(wind, VELOCITY_M_S));
    const temperature = byMember(sphere.toGrid(fields.temperature), 1, referenceTemperatureK);
    const tracers = fields.tracers.map((tracer) => byMember(sphere.toGrid(tracer)));
    return logSurfacePressureOf(air, state).map((logSurfacePressure, n) => ({
      logSurfacePressure,
      levels: {
        u_component_of_wind: u[n],
        v_component_of_wind: v[n],
        temperature: temperature[n],
        ...Object.fromEntries(air.tracers.map((name, t) => [name, tracers[t][n]])),
      },
    }));
  });
}

/**
 * The change of state that each member's increment stands for. Transforming increments, never whole fields, keeps
 * what the grid does not show: the last degree of the winds, and the global means of vorticity and divergence.
 */
export function spectralIncrement(air: Atmosphere, increments: readonly SigmaFields[]): tf.Tensor {
  const { sphere } = air;
  return tf.tidy(() => {
    const batch = (levels: number, pick: (fields: SigmaFields) => Float32Array): tf.Tensor =>
      tf.stack(increments.map((fields) => tf.tensor(pick(fields), [levels, sphere.longitudes, sphere.latitudes])));
    const onLevels = (name: string): tf.Tensor => batch(air.levels.count, ({ levels }) => levels[name]);
    const scalar = (x: tf.Tensor): tf.Tensor => sphere.clip(sphere.toSpectral(x));
    const [vorticity, divergence] = sphere.vorticityDivergence(
      tf.div(onLevels('u_component_of_wind'), VELOCITY_M_S),
      tf.div(onLevels('v_component_of_wind'), VELOCITY_M_S),
    );
    return air.stack({
      vorticity,
      divergence,
      temperature: scalar(onLevels('temperature')),
      tracers: air.tracers.map((name) => scalar(onLevels(name))),
      logSurfacePressure: scalar(batch(1, (fields) => fields.logSurfacePressure)),
    });
  });
}

/** The state of one member that has these fields. */
export function spectralState(air: Atmosphere, { logSurfacePressure, levels }: SigmaFields): tf.Tensor {
  const points = logSurfacePressure.length;
  const temperature = levels.temperature.map(
    (kelvin, at) => kelvin - air.referenceTemperatureK[Math.floor(at / points)],
  );
  return spectralIncrement(air, [
    {
      logSurfacePressure: logSurfacePressure.map((value) => value - Math.log(PRESSURE_PA)),
      levels: { ...levels, temperature },
    },
  ]);
}
