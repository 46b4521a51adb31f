import * as tf from '@tensorflow/tfjs-core';
import { floatsOf, tabulate, tidyData } from '../compute/tensors.ts';
import { pointCount, type Grid } from './grid.ts';
import { Harmonics } from './harmonics.ts';
import type { SigmaFields } from './sigma-fields.ts';

/**
 * Takes the small scales out of increments on a Gaussian grid. Degree l is multiplied by exp(−(l (l + 1) / n (n + 1))²),
 * which is 1/e at the given wavenumber n. Sardeshmukh and Hoskins (1984), Mon. Wea. Rev. 112, 2524.
 */
export function incrementDamper(grid: Grid, wavenumber: number): (increment: SigmaFields) => SigmaFields {
  const [longitudes, latitudes] = [grid.longitudesDeg.length, grid.latitudesDeg.length];
  const sphere = new Harmonics(Math.min(2 * wavenumber, latitudes - 1), longitudes, latitudes);
  return ({ logSurfacePressure, levels: { u_component_of_wind, v_component_of_wind, temperature, ...tracers } }) =>
    tidyData(() => {
      const factors = tabulate([sphere.degrees], (l) =>
        Math.exp(-(((l * (l + 1)) / (wavenumber * (wavenumber + 1))) ** 2)),
      );
      const tensor = (field: Float32Array): tf.Tensor =>
        tf.tensor(field, [field.length / pointCount(grid), longitudes, latitudes]);
      const scalar = (field: Float32Array): Float32Array =>
        floatsOf(sphere.toGrid(tf.mul(sphere.toSpectral(tensor(field)), factors)));
      // The wind's components are not smooth at the poles, but its vorticity and divergence are.
      const [vorticity, divergence] = sphere.vorticityDivergence(
        tensor(u_component_of_wind),
        tensor(v_component_of_wind),
      );
      const [u, v] = sphere.winds(tf.mul(vorticity, factors), tf.mul(divergence, factors)).map(floatsOf);
      return {
        logSurfacePressure: scalar(logSurfacePressure),
        levels: {
          u_component_of_wind: u,
          v_component_of_wind: v,
          temperature: scalar(temperature),
          ...Object.fromEntries(Object.entries(tracers).map(([name, field]) => [name, scalar(field)])),
        },
      };
    });
}
