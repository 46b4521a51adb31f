// Each fused kernel against the TensorFlow.js function that it stands for.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { instructionSets, loadAddon } from '../../../src/engine/compute/addons.ts';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { selectFusedKernels } from '../../../src/engine/compute/fused.ts';
import { Atmosphere, CONDENSATES, HUMIDITY } from '../../../src/engine/models/dynamics/atmosphere.ts';
import { primitiveEquations } from '../../../src/engine/models/dynamics/primitive-equations.ts';
import { SigmaLevels } from '../../../src/engine/models/dynamics/sigma-levels.ts';
import { SIL3, TimeStepper } from '../../../src/engine/models/dynamics/time-scheme.ts';
import { exponentialFilter, Harmonics } from '../../../src/engine/sphere/harmonics.ts';
import { fusedMatchesPlain } from '../../support/kernels.ts';
import { randomCoefficients } from '../../support/numbers.ts';
import { describeIf, needs } from '../../support/requirements.ts';

const SHAPES = [
  { orders: 2, longitudes: 7, latitudes: 3, levels: 2, tracers: [] },
  { orders: 11, longitudes: 34, latitudes: 17, levels: 5, tracers: ['dust', HUMIDITY] },
  { orders: 12, longitudes: 37, latitudes: 19, levels: 7, tracers: [HUMIDITY, ...CONDENSATES] },
  { orders: 9, longitudes: 28, latitudes: 14, levels: 6, tracers: [HUMIDITY], stretched: true },
  { orders: 22, longitudes: 64, latitudes: 36, levels: 3, tracers: [CONDENSATES[0]] },
];

const expectFusedToMatchPlain = fusedMatchesPlain(2e-5);

describeIf([needs.native()], 'the spectral kernels', () => {
  beforeAll(() => useDevice('wasm'));

  describe.each(SHAPES)(
    'on $longitudes x $latitudes',
    ({ orders, longitudes, latitudes, levels, tracers, stretched }) => {
      const sphere = new Harmonics(orders, longitudes, latitudes, !stretched);

      it('transform like the plain form', () => {
        const [a, b] = ['a', 'b'].map((purpose) => randomCoefficients(sphere, [13], purpose));
        const [u, v] = [1, 2].map((seed) => tf.randomNormal([13, longitudes, latitudes], 0, 1, 'float32', seed));
        expectFusedToMatchPlain(() => [
          sphere.toGrid(a),
          sphere.toSpectral(u),
          ...sphere.winds(a, b),
          ...sphere.vorticityDivergence(u, v),
        ]);
      });

      function flow() {
        const air = new Atmosphere(
          sphere,
          Array.from({ length: levels }, (_, k) => 220 + 9 * k),
          tracers,
          new SigmaLevels(levels, (k) => (stretched ? 1 + k * (levels - k) ** 0.5 : 1)),
        );
        const field = (purpose, size, count = levels) => tf.mul(randomCoefficients(sphere, [2, count], purpose), size);
        const state = air.stack({
          vorticity: field('vorticity', 0.1),
          divergence: field('divergence', 0.05),
          temperature: field('temperature', 20),
          tracers: tracers.map((name) => field(name, 0.05)),
          logSurfacePressure: field('pressure', 0.1, 1),
        });
        const equation = primitiveEquations(air, tf.mul(randomCoefficients(sphere, [], 'ground'), 500).dataSync());
        const steps = new TimeStepper(equation, SIL3, 0.02, Float32Array.from(exponentialFilter(sphere.degrees, 1, 2)));
        return { air, state, equation, steps, fieldsOf: (x) => Object.values(air.split(x)).flat() };
      }

      it('give the terms of the equations like the plain form, member by member', () => {
        const { air, state, equation, fieldsOf } = flow();
        expectFusedToMatchPlain(() => [
          ...fieldsOf(equation.explicitTerms(state)),
          ...['divergence', 'temperature', 'logSurfacePressure'].map((name) =>
            air.field(equation.implicitTerms(state), name),
          ),
          ...fieldsOf(equation.implicitSolve(state, 0.05)),
        ]);
      });

      it('step like the plain form, with and without a forcing', () => {
        const { state, steps, fieldsOf } = flow();
        const forcing = tf.reverse(state, 0);
        expectFusedToMatchPlain(() => [steps.run(state, 2, forcing), steps.run(state, 1)].flatMap(fieldsOf));
      });

      it('keep nothing of a member that blew up', () => {
        const { state, steps } = flow();
        const results = (x) =>
          [
            steps.run(x, 1, x),
            sphere.toSpectral(sphere.toGrid(x)),
            ...sphere.vorticityDivergence(...sphere.winds(x, x)),
          ].map((y) => Buffer.from(y.dataSync().buffer));
        for (const set of instructionSets()) {
          selectFusedKernels(set);
          const before = results(state);
          results(tf.fill(state.shape, NaN));
          results(state).forEach((after, n) => expect(after.equals(before[n]), `${set}, result ${n}`).toBe(true));
        }
      });
    },
  );

  // Every butterfly, with and without twiddles; primes that have none; and too few longitudes for the orders.
  it.each([2, 3, 5, 6, 25, 27, 48, 49, 100, 121, 128, 143, 144, 190, 192, 256, 361, 379, 763])(
    'transform rings of %i longitudes like the plain form',
    (longitudes) => {
      const sphere = new Harmonics(Math.min(40, Math.max(5, longitudes >> 1)), longitudes, 35);
      const x = randomCoefficients(sphere, [2], 'rings');
      const field = tf.randomNormal([2, longitudes, 35], 0, 1, 'float32', 1);
      fusedMatchesPlain(2e-6)(() => [sphere.toGrid(x), sphere.toSpectral(field)]);
    },
  );

  it('refuse wrong sizes, types and plans', () => {
    const kernels = loadAddon('spectral');
    const plan = new Harmonics(2, 8, 4).plan(kernels);
    const floats = (length) => new Float32Array(length);
    expect(() => kernels.toGrid(plan, floats(12), floats(32))).not.toThrow();
    expect(() => kernels.toGrid(plan, floats(13), floats(32))).toThrow(/whole number of fields/);
    expect(() => kernels.toGrid(plan, floats(12), floats(31))).toThrow(/right length/);
    expect(() => kernels.toGrid(plan, new Float64Array(12), floats(32))).toThrow(/right type/);
    expect(() => kernels.toGrid({}, floats(12), floats(32))).toThrow(/plan/);
    expect(() => kernels.explicitTerms(plan, floats(12), floats(12))).toThrow(/plan/);
    const equation = primitiveEquations(new Atmosphere(new Harmonics(2, 8, 4), [250, 280]), floats(12));
    const scheme = equation.planScheme(kernels, SIL3, 0.1);
    const run = (...lengths) => kernels.runScheme(scheme, 1, ...lengths.map(floats));
    expect(() => run(3, 84, 0, 84)).not.toThrow();
    for (const lengths of [
      [2, 84, 0, 84],
      [3, 84, 83, 84],
      [3, 84, 84, 83],
    ])
      expect(() => run(...lengths)).toThrow(/right length/);
    expect(() => kernels.addStage(scheme, floats(3), floats(4), 0.1, floats(12))).toThrow(/right length/);
  });
});
