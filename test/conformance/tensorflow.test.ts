// The device gpu on the real binding, built by Windlass's own command. One file, so that it is compiled once.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { analyse } from '../../src/engine/filters/analyse.ts';
import { runDeviceJob } from '../../src/engine/filters/device/job.ts';
import { runDomainJob } from '../../src/engine/filters/domains.ts';
import { HOUR_MS } from '../../src/engine/formats/time.ts';
import { modelSchema } from '../../src/engine/models/kinds.ts';
import { withBatch } from '../../src/engine/models/model.ts';
import { createModel } from '../../src/engine/models/settings.ts';
import { line, randomProblem, range } from '../engine/filters/problems.ts';
import { SMALL_TWIN, startWindlass, statusOf, windlass } from '../support/cli.ts';
import { buildStandIn, packagedCommand, STAND_IN_NEEDS } from '../support/electron/host.ts';
import { eventsOf, tinyTwin } from '../support/experiments.ts';
import { expectFirstStep, expectForecast } from '../support/neuralgcm-toy.ts';
import { syntheticWeather, writeSyntheticCheckpoint } from '../support/neuralgcm.ts';
import { largestDifference, relativeError } from '../support/numbers.ts';
import { describeIf, needs, sharedFile } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { expectAgreement, needsTensorFlow, withTensorFlow } from '../support/tensorflow.ts';

const scratch = scratchFolder();
const START_MS = Date.UTC(2001, 0, 15);

/** How often some work calls each function of the binding. */
function callsOf(work) {
  const backend = tf.backend();
  const { binding } = backend;
  const calls = { executeOp: 0, createTensor: 0, tensorDataSync: 0 };
  const counted = (name) => [name, { value: (...given) => (calls[name]++, binding[name](...given)) }];
  backend.binding = Object.create(binding, Object.fromEntries(Object.keys(calls).map(counted)));
  try {
    work();
  } finally {
    backend.binding = binding;
  }
  return calls;
}

function twoMembers(model) {
  const { inputs, forcings } = syntheticWeather({ ...model.geometry, ...model.inputs }, START_MS);
  return [0, 1].map((index) => {
    const temperature = inputs.fields.temperature.map((kelvin) => kelvin + index);
    return model.encode(index, START_MS, { ...inputs.fields, temperature }, forcings.fields);
  });
}

describeIf([needsTensorFlow(), ...STAND_IN_NEEDS, needs.shared('neuralgcm')], 'real TensorFlow', () => {
  withTensorFlow(scratch('mes données, à moi'));

  it('passes the doctor, who names it', async () => {
    expect(await windlass('doctor', '--device', 'gpu')).toMatch(/TensorFlow: 2\.\d+.*, from \/[^]*Check: passed/);
  });

  it('is refused without a card, unless the switch is set', async () => {
    const env = { WINDLASS_GPU_WITHOUT_CARD: '', CUDA_VISIBLE_DEVICES: '-1' };
    expect(await startWindlass(['doctor', '--device', 'gpu'], env).ended).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/^windlass: The device gpu cannot be used: TensorFlow found no GPU/m),
    });
  });

  it("gives native's statistics over two cycles of a twin", () =>
    expectAgreement(scratch('twin'), ...SMALL_TWIN, '--members', 8, '--cycles', 2));

  it('serves two threads at once, and a third after they have ended', async () => {
    const run = async (name) => {
      await eventsOf(await tinyTwin(scratch(name), { cycles: 1 }), { device: 'gpu' });
      return (await statusOf(scratch(name))).cycles[0].spread.analysis.temperatureK;
    };
    const [first, ...others] = [...(await Promise.all([run('a'), run('b')])), await run('c')];
    for (const spread of others) expect(spread).toBeCloseTo(first, 4);
  });

  it("cycles with Electron's allocator and marks", async () => {
    await tinyTwin(scratch('hosted'), { cycles: 1 });
    expect(await packagedCommand(buildStandIn(scratch('host')), ['run', scratch('hosted'), '--device', 'gpu'])).toEqual(
      {
        code: 0,
        output: expect.stringMatching(/on gpu[^]*O-A/),
      },
    );
  });

  describe('in this thread', () => {
    let device;
    const modelOf = (settings, on = device) => createModel(modelSchema.parse(settings), 1, on);
    beforeAll(async () => void (device = await useDevice('gpu')));

    it("meets the toy NeuralGCM's references for a step", expectFirstStep);
    it("meets the toy NeuralGCM's references for 6 hours", () => expectForecast(6));

    it("solves the filter's weights as float64 does", async () => {
      const make = () =>
        randomProblem({ members: 40, domains: line(24), observations: range(300).map((i) => [i / 13]) });
      const [ours, wanted] = [make(), make()];
      const filter = { method: 'LETKF', localisation: { distance: 'cartesian', cutoff: 5 } };
      const solved = [];
      const runOnDevice = async (job) => solved[solved.push(runDeviceJob(job)) - 1];
      await analyse(ours, filter, { threads: { count: 1, run: async (job) => runDomainJob(job), runOnDevice } });
      await analyse(wanted, filter);
      expect(solved.reduce((sum, { domainsOnDevice }) => sum + domainsOnDevice, 0)).toBe(24);
      expect(largestDifference(ours.ensemble, wanted.ensemble)).toBeLessThan(1e-4);
    });

    it.each([
      ['the built-in model', { kind: 'builtin' }, { operations: 1300, uploads: 2 }],
      ['the moist built-in model', { kind: 'builtin', physics: 'moist', levels: 12 }, { operations: 4500, uploads: 3 }],
      [
        'the toy NeuralGCM',
        { kind: 'neuralgcm', checkpoint: sharedFile('neuralgcm', 'tl63_stochastic_mini.pkl') },
        { operations: 3300, uploads: 20 },
      ],
    ])('steps %s in few calls, reading nothing back and leaking nothing', async (_, settings, most) => {
      const model = await modelOf(settings);
      withBatch(model, twoMembers(model), (batch) => {
        batch.advance(HOUR_MS);
        const held = () => tf.backend().binding.getNumOfTensors() - tf.backend().small.size;
        const before = held();
        const calls = callsOf(() => batch.advance(HOUR_MS));
        expect(calls.executeOp).toBeGreaterThan(0);
        expect(calls.executeOp).toBeLessThanOrEqual(most.operations);
        expect(calls.createTensor).toBeLessThanOrEqual(most.uploads);
        expect(calls.tensorDataSync).toBe(0);
        expect(held()).toBe(before);
      });
    });

    it('forgets old constants, but not those that a tensor still has', () => {
      const kept = tf.scalar(-0);
      for (let n = 0; n < 10_000; n++) tf.tidy(() => void tf.mul(kept, n));
      expect(tf.backend().binding.getNumOfTensors()).toBeLessThan(6000);
      expect([...kept.dataSync(), ...tf.scalar(0).dataSync()]).toEqual([-0, 0]);
    });

    it("draws native's climate without a call", async () => {
      const settings = { kind: 'builtin', truncation: 21, levels: 5 };
      const model = await modelOf(settings);
      let member;
      const calls = callsOf(() => (member = model.initialMember(0, START_MS)));
      expect([Object.values(calls), tf.getBackend()]).toEqual([[0, 0, 0], 'tensorflow']);
      expect(member).toEqual((await modelOf(settings, await useDevice('native'))).initialMember(0, START_MS));
    });

    it.each([true, false])(
      'steps a batch of a synthetic NeuralGCM as native does (stochastic: %s)',
      async (stochastic) => {
        const checkpoint = await writeSyntheticCheckpoint(scratch(`${stochastic}.pkl`), { stochastic });
        const on = async (name) => {
          const model = await modelOf({ kind: 'neuralgcm', checkpoint }, await useDevice(name));
          return withBatch(model, twoMembers(model), (batch) => (batch.advance(2 * HOUR_MS), batch.decode()));
        };
        const [wanted, ours] = [await on('native'), await on('gpu')].map((members) => members.flatMap(Object.values));
        ours.forEach((values, n) => expect(relativeError(values, wanted[n])).toBeLessThan(2e-4));
      },
    );
  });
});
