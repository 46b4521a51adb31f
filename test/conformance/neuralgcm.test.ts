// The toy checkpoint against results of NeuralGCM 1.2.3, with the tolerances recommended for float32.
// With WINDLASS_ERRORS=1, each comparison prints its largest error.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { unfiltered } from '../../src/engine/models/neuralgcm/filters.ts';
import { Chain } from '../../src/engine/models/neuralgcm/layers.ts';
import { insolation } from '../../src/engine/models/neuralgcm/radiation.ts';
import { withScene } from '../../src/engine/models/neuralgcm/scene.ts';
import { filterAndResize } from '../../src/engine/models/neuralgcm/spectral-operators.ts';
import { DATA_VARIABLES, STATE_VARIABLES } from '../../src/engine/models/neuralgcm/variables.ts';
import { expectMatch, networkStages, storedDraws } from '../support/neuralgcm-reference.ts';
import { expectDecoded, expectFirstStep, expectForecast, loadToy, reference } from '../support/neuralgcm-toy.ts';
import { relativeError } from '../support/numbers.ts';
import { describeIf, needs } from '../support/requirements.ts';

/** The fields of a tensor that is laid out like a state of 32 levels. */
function byName(state) {
  const values = state.dataSync();
  const size = (32 * values.length) / state.shape[1];
  return Object.fromEntries(STATE_VARIABLES.map((name, n) => [name, values.subarray(n * size, (n + 1) * size)]));
}

for (const device of ['native', 'wasm']) {
  describeIf([needs.shared('neuralgcm'), device === 'native' && needs.native()], `the toy model on ${device}`, () => {
    it('encodes, takes a step and decodes', async () => {
      await useDevice(device);
      expectFirstStep();
    });
  });
}

describeIf([needs.shared('neuralgcm'), needs.native()], 'the toy model, stage by stage', () => {
  let model, inputs, forcings, forcing, encoded, group;

  beforeAll(async () => {
    await useDevice('native');
    ({ model, inputs, forcings, forcing } = loadToy());
    encoded = model.encode(inputs, forcings);
    [group] = encoded.groups;
  });

  it('has each orography', () => {
    const fields = {
      ...Object.fromEntries(['raw', 'encoder', 'decoder'].map((role) => [role, model.orography(role)])),
      dycore_on_model_grid: model.orography('dynamics'),
      dycore_modal: model.parts.stepper.core.orography.coefficientsM,
    };
    expectMatch(model, reference('static'), 'orography_', fields, 5, 5e-6);
  });

  it('gives the state on sigma levels', () => {
    const fields = { ...model.sigmaFields(encoded)[0].levels, surface_pressure: model.surfacePressure(encoded)[0] };
    const file = reference('state_encoded_sigma_si');
    const stored = Object.values(file.variables).filter(({ values }) => values instanceof Float32Array);
    expectMatch(model, file, '', fields, stored.length, 5e-5);
  });

  it.each(['encoder', 'physics', 'decoder'])("runs the %s's tower on its stored input", (name) => {
    const { variables } = reference(`stages/${name}`);
    const { layers } = { ...model.parts, ...model.parts.stepper }[name].network;
    const x = tf.transpose(
      tf.tensor(variables[`${name}_input`].values, [1, 1, 16, variables[`${name}_input`].values.length / 16]),
      [0, 3, 1, 2],
    );
    const unscaled = (size) => ({ scale: new Float32Array(size).fill(1), shift: new Float32Array(size), clip: 0 });
    const latent = new Chain(unscaled(x.shape[1]), layers.slice(0, 1)).apply(x);
    const output = tf.transpose(new Chain(unscaled(32), layers.slice(1)).apply(latent), [0, 2, 3, 1]);
    expect(relativeError(output.dataSync(), variables[`${name}_output`].values)).toBeLessThan(1e-5);
  });

  it('matches the stages of the encoder', () => {
    const { encoder } = model.parts;
    const file = reference('stages/encoder');
    expectMatch(model, file, 'uncorrected_', byName(tf.concat(encoder.firstGuess([inputs]), 1)), 7, 5e-5);
    expectMatch(
      model,
      file,
      'encoder_',
      networkStages(encoder.network, encoder.scene([inputs], ['off'], forcing)),
      3,
      3e-4,
    );
  });

  it('matches the stages of the physics, and a substep of the core under it', () => {
    const { stepper, air, referenceMs } = model.parts;
    const { physics, core } = stepper;
    const file = reference('stages/physics');
    const scene = () => stepper.scene(group, inputs.timeMs, forcing);
    expectMatch(model, file, '', { radiation: insolation(air.sphere.grid, inputs.timeMs - referenceMs) }, 1, 3e-4);
    expectMatch(model, file, 'physics_', networkStages(physics.network, scene()), 3, 3e-4);
    const tendency = (to) => withScene(scene(), (seen) => physics.tendency(seen, to));
    expectMatch(model, file, 'tendency_', byName(tendency(air.sphere)), 6, 5e-4);
    const start = filterAndResize(group.spectral, unfiltered(air.sphere), core.sphere);
    const end = core.steps.run(start, 1, tendency(core.sphere));
    expectMatch(model, reference('stages/dycore'), 'substep_with_physics_', byName(end), 7, 5e-4);
  });

  it('matches the stages of the decoder', () => {
    const { decoder } = model.parts;
    const file = reference('stages/decoder');
    const scene = () => decoder.scene(group.spectral, inputs.timeMs, forcing);
    const [guess] = withScene(scene(), (seen) => decoder.firstGuess(seen));
    const fields = DATA_VARIABLES.map(({ name, units }, n) => [name, model.fromNondimUnits(guess[n], units)]);
    expectDecoded(model, file, 'uncorrected_', { fields: Object.fromEntries(fields) });
    expectMatch(model, file, 'decoder_', networkStages(decoder.network, scene()), 3, 3e-4);
  });

  it('forecasts 6 and 24 hours', () => {
    expectForecast(24);
  });

  it('follows stored draws, as the original does and as JAX printed', () => {
    const file = reference('noise_case');
    const { stepper } = model.parts;
    const start = model.encode(inputs, forcings, storedDraws(file));
    const stages = networkStages(stepper.physics.network, stepper.scene(start.groups[0], inputs.timeMs, forcing));
    expectMatch(model, file, 'physics_', stages, 3, 3e-4);
    const end = model.advance(start, forcings);
    const [first, last] = [start, end].map((state) => model.saveMembers(state)[0].variables);
    expectMatch(model, file, 'encoded_', first, 8, (name) => (name === 'random_modal' ? 5e-6 : 5e-5));
    expectMatch(model, file, 'step1_', last, 8, (name) => (name === 'random_modal' ? 5e-6 : 5e-4));
    expectDecoded(model, file, 'step1_decoded_', model.decode(end, forcings)[0]);

    const printed = reference('printed_by_jax').variables;
    for (const [name, values] of Object.entries(first)) {
      const sizes = model.layout.variables[name].dimensions.map((axis) => model.layout.dimensions[axis]);
      const places = printed[name].dimensions.reduce(
        (outer, axis, n) => outer.flatMap((at) => Array.from(printed[axis].values, (index) => at * sizes[n] + index)),
        [0],
      );
      const error = relativeError(
        places.map((at) => values[at]),
        printed[name].values,
      );
      expect(error, name).toBeLessThan(5e-5);
    }
  });
});
