import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { RADIANS_PER_DEGREE } from '../../../src/engine/constants.ts';
import { areaMean, gridField } from '../../../src/engine/sphere/grid.ts';
import { Harmonics, UNIT_MEAN } from '../../../src/engine/sphere/harmonics.ts';
import { largestDifference, randomCoefficients, relativeError } from '../../support/numbers.ts';

const sphere = new Harmonics(11, 34, 17);
const field = (value) =>
  gridField(sphere.grid, (lon, lat) => value(lon * RADIANS_PER_DEGREE, lat * RADIANS_PER_DEGREE));
const tensor = (value) => tf.tensor(field(value), [34, 17]);

beforeAll(() => useDevice('wasm'));

it('integrates polynomials of latitude exactly', () => {
  expect(
    areaMean(
      sphere.grid,
      field((_, lat) => Math.sin(lat) ** 8),
    ),
  ).toBeCloseTo(1 / 9, 7);
  expect(sphere.toSpectral(tensor(() => 1)).dataSync()[0]).toBeCloseTo(UNIT_MEAN, 5);
});

it('goes to the grid and back', () => {
  const x = randomCoefficients(sphere, [3], 'x');
  expect(relativeError(sphere.toSpectral(sphere.toGrid(x)).dataSync(), x.dataSync())).toBeLessThan(1e-6);
});

it('finds the vorticity of a rotation about a tilted axis, and its wind again', () => {
  const u = tensor((lon, lat) => -Math.sin(lat) * Math.cos(lon));
  const v = tensor((lon) => Math.sin(lon));
  const [vorticity, divergence] = sphere.vorticityDivergence(u, v);
  const exact = field((lon, lat) => 2 * Math.cos(lat) * Math.cos(lon));
  expect(largestDifference(sphere.toGrid(vorticity).dataSync(), exact)).toBeLessThan(1e-4);
  expect(
    largestDifference(
      sphere.toGrid(divergence).dataSync(),
      field(() => 0),
    ),
  ).toBeLessThan(1e-4);
  sphere.winds(vorticity, divergence).forEach((wind, n) => {
    expect(largestDifference(wind.dataSync(), [u, v][n].dataSync())).toBeLessThan(1e-5);
  });
});

it('keeps a field when it is padded to a finer truncation and cut again', () => {
  const x = randomCoefficients(sphere, [2], 'x');
  expect(sphere.resize(new Harmonics(16, 48, 24).resize(x)).dataSync()).toEqual(x.dataSync());
});
