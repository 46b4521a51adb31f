// The core on layers of unequal thickness, against what is known without it.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { tabulate } from '../../../src/engine/compute/tensors.ts';
import { Atmosphere } from '../../../src/engine/models/dynamics/atmosphere.ts';
import { primitiveEquations } from '../../../src/engine/models/dynamics/primitive-equations.ts';
import { SigmaLevels } from '../../../src/engine/models/dynamics/sigma-levels.ts';
import { Harmonics, UNIT_MEAN } from '../../../src/engine/sphere/harmonics.ts';
import { randomCoefficients, relativeError } from '../../support/numbers.ts';

beforeAll(() => useDevice('wasm'));

const COUNT = 8;
const levels = new SigmaLevels(COUNT, (k) => 1 + k * (COUNT - k));
const times = (matrix, vector) => matrix.map((row) => row.reduce((sum, entry, j) => sum + entry * vector[j], 0));

it('gives an isothermal atmosphere its geopotential, and a uniform divergence no vertical motion', () => {
  const ones = new Array(COUNT).fill(1);
  expect(levels.floors[COUNT - 1]).toBe(1);
  times(levels.hydrostatic, ones).forEach((height, k) => expect(height).toBeCloseTo(-Math.log(levels.centres[k]), 12));
  for (const velocity of times(levels.velocityBelow, ones)) expect(velocity).toBeCloseTo(0, 12);
});

it('turns heat into motion without loss: the two operators are adjoint under the layers’ masses', () => {
  const { hydrostatic, omega, thicknesses } = levels;
  for (let k = 0; k < COUNT; k++)
    for (let j = 0; j < COUNT; j++)
      expect(thicknesses[k] * omega[k][j]).toBeCloseTo(thicknesses[j] * hydrostatic[j][k], 12);
});

it('cools a profile that is linear in σ by its slope times the vertical motion', () => {
  const divergence = Array.from({ length: COUNT }, (_, k) => Math.cos(k));
  const velocity = [0, ...times(levels.velocityBelow, divergence)];
  const cooling = times(
    levels.cooling(
      levels.centres.map((sigma) => 200 + 80 * sigma),
      0,
    ),
    divergence,
  );
  cooling.forEach((rate, k) => expect(rate).toBeCloseTo(40 * (velocity[k] + velocity[k + 1]), 10));
});

it('has tendencies that do not depend on the reference temperature', () => {
  const sphere = new Harmonics(8, 32, 16);
  const field = (purpose, size, count = COUNT) =>
    tf.mul(sphere.clip(randomCoefficients(sphere, [1, count], purpose)), size);
  const tendencyAbout = (reference) => {
    const air = new Atmosphere(sphere, reference, [], levels);
    const shift = tabulate([COUNT, sphere.rows, sphere.degrees], (k, row, l) =>
      row + l ? 0 : UNIT_MEAN * (260 - reference[k]),
    );
    const state = air.stack({
      vorticity: field('vorticity', 0.1),
      divergence: sphere.laplacian(field('divergence', 0.002)),
      temperature: tf.add(field('temperature', 10), shift),
      tracers: [],
      logSurfacePressure: field('pressure', 0.05, 1),
    });
    const equation = primitiveEquations(air, new Float32Array(sphere.rows * sphere.degrees));
    return air.field(tf.add(equation.explicitTerms(state), equation.implicitTerms(state)), 'temperature').dataSync();
  };
  const sloping = Array.from(levels.centres, (sigma) => 210 + 80 * sigma ** 2);
  expect(relativeError(tendencyAbout(sloping), tendencyAbout(new Array(COUNT).fill(260)))).toBeLessThan(1e-4);
});
