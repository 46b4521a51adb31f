// The four published architectures, shrunk and with random weights, against results of NeuralGCM 1.2.3.
import { expect, it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { expectMatch, loadCase, networkStages, readReference, storedDraws } from '../support/neuralgcm-reference.ts';
import { describeIf, needs } from '../support/requirements.ts';

const NAMES = ['deterministic_2_8_deg', 'deterministic_1_4_deg', 'deterministic_0_7_deg', 'stochastic_1_4_deg'];
const TOLERANCE = 2e-4;

describeIf([needs.shared('neuralgcm'), needs.native()], 'the published architectures', () => {
  it.each(NAMES)('%s encodes, takes a step and decodes', async (name) => {
    await useDevice('native');
    const { model, inputs, forcings, forcing } = loadCase(
      `random_weights/${name}_random_tl31.pkl`,
      'era5_tl31_19590102T00.nc',
    );
    const file = readReference(`random_weights/${name}_reference.nc`);
    const { encoder, memoryEncoder, stepper, decoder } = model.parts;
    const { timeMs } = inputs;
    const noise = () => (model.isStochastic ? storedDraws(file) : 'off');
    expect(model.isStochastic).toBe(name.startsWith('stochastic'));
    expect(model.layout.dimensions.longitudinal_mode).toBe(file.dimensions.longitudinal_mode);

    const orographies = {
      ...Object.fromEntries(['raw', 'encoder', 'decoder'].map((role) => [role, model.orography(role)])),
      dycore_on_model_grid: model.orography('dynamics'),
      ...(memoryEncoder && { memory_encoder: model.orography('memoryEncoder') }),
    };
    expectMatch(model, file, 'orography_', orographies, memoryEncoder ? 5 : 4, 5e-6);

    const start = model.encode(inputs, forcings, noise());
    const [group] = start.groups;
    const networks = [
      ['encoder_', encoder, encoder.scene([inputs], [noise()], forcing)],
      ['physics_', stepper.physics, stepper.scene(group, timeMs, forcing)],
      ['decoder_', decoder, decoder.scene(group.spectral, timeMs, forcing)],
      ...(memoryEncoder ? [['memory_encoder_', memoryEncoder, memoryEncoder.scene([inputs], ['off'], forcing)]] : []),
    ];
    for (const [prefix, { network }, scene] of networks)
      expectMatch(model, file, prefix, networkStages(network, scene), 3, TOLERANCE);

    for (const [step, state] of [start, model.advance(start, forcings)].entries()) {
      const prefix = step ? 'step1_' : 'encoded_';
      const { variables } = model.saveMembers(state)[0];
      const count = memoryEncoder ? 14 : 7 + Number(`${prefix}random_modal` in file.variables);
      expectMatch(model, file, prefix, variables, count, TOLERANCE);
      expectMatch(model, file, `decoded${step}_`, model.decode(state, forcings)[0].fields, 14, TOLERANCE);
    }
  });
});
