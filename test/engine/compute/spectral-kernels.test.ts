// Each fused kernel against the TensorFlow.js function that it stands for.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { instructionSets, loadAddon } from '../../../src/engine/compute/addons.ts';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { selectFusedKernels } from '../../../src/engine/compute/fused.ts';
import { sliceAxis, weightedSum } from '../../../src/engine/compute/tensors.ts';
import { Atmosphere, CONDENSATES, HUMIDITY } from '../../../src/engine/models/dynamics/atmosphere.ts';
import { primitiveEquations } from '../../../src/engine/models/dynamics/primitive-equations.ts';
import { Harmonics } from '../../../src/engine/sphere/harmonics.ts';
import { randomCoefficients, relativeError } from '../../support/numbers.ts';
import { describeIf, needs } from '../../support/requirements.ts';

const SHAPES = [
  { orders: 2, longitudes: 7, latitudes: 3, levels: 2, tracers: [] },
  { orders: 11, longitudes: 34, latitudes: 17, levels: 5, tracers: ['dust', HUMIDITY] },
  { orders: 12, longitudes: 37, latitudes: 19, levels: 7, tracers: [HUMIDITY, ...CONDENSATES] },
  { orders: 22, longitudes: 64, latitudes: 36, levels: 3, tracers: [CONDENSATES[0]] },
];

function expectFusedToMatchPlain(compute) {
  selectFusedKernels(undefined);
  const plain = compute();
  for (const set of instructionSets()) {
    selectFusedKernels(set);
    compute().forEach((fused, n) => {
      expect(fused.shape).toEqual(plain[n].shape);
      expect(relativeError(fused.dataSync(), plain[n].dataSync()), `${set}, result ${n}`).toBeLessThan(2e-5);
    });
  }
}

describeIf([needs.native()], 'the spectral kernels', () => {
  beforeAll(() => useDevice('wasm'));

  describe.each(SHAPES)('on $longitudes x $latitudes', ({ orders, longitudes, latitudes, levels, tracers }) => {
    const sphere = new Harmonics(orders, longitudes, latitudes);

    it('transform like the plain form', () => {
      const [a, b] = ['a', 'b'].map((purpose) => randomCoefficients(sphere, [13], purpose));
      const [u, v] = [1, 2].map((seed) => tf.randomNormal([13, longitudes, latitudes], 0, 1, 'float32', seed));
      expectFusedToMatchPlain(() => [
        sphere.toGrid(a),
        sphere.toSpectral(u),
        ...sphere.winds(a, b),
        ...sphere.vorticityDivergence(u, v),
        weightedSum([
          [0.5, a],
          [-2, b],
        ]),
        sliceAxis(a, 1, 2, 2),
      ]);
    });

    it('give the terms of the equations like the plain form, member by member', () => {
      const air = new Atmosphere(
        sphere,
        Array.from({ length: levels }, (_, k) => 220 + 9 * k),
        tracers,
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
      const fieldsOf = (x) => Object.values(air.split(x)).flat();
      expectFusedToMatchPlain(() => [
        ...fieldsOf(equation.explicitTerms(state)),
        ...['divergence', 'temperature', 'logSurfacePressure'].map((name) =>
          air.field(equation.implicitTerms(state), name),
        ),
        ...fieldsOf(equation.implicitSolve(state, 0.05)),
      ]);
    });
  });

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
    expect(() => kernels.weightedSum(floats(4), floats(2), floats(4))).toThrow(/given/);
  });
});
