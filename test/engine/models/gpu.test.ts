// The device `gpu` on a stand-in: wasm under TensorFlow's name, with only the kernels that the real backend registers.
import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs-core';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { whySlow } from '../../../src/engine/compute/device-names.ts';
import { useDevice } from '../../../src/engine/compute/device.ts';
import { GPU_BACKEND, loadGpuBackend } from '../../../src/engine/compute/gpu.ts';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { checkDevice } from '../../../src/engine/models/device-check.ts';
import { modelSchema } from '../../../src/engine/models/kinds.ts';
import { withBatch } from '../../../src/engine/models/model.ts';
import { createModel, modelNeeds } from '../../../src/engine/models/settings.ts';
import { mapFields } from '../../../src/engine/sphere/sigma-fields.ts';
import { syntheticWeather, writeSyntheticCheckpoint } from '../../support/neuralgcm.ts';
import { relativeError } from '../../support/numbers.ts';
import { stubNvidiaSmi } from '../../support/nvidia-smi.ts';
import { describeIf, needs, sharedFile } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';

vi.mock('../../../src/engine/compute/gpu.ts', async (original) => ({ ...(await original()), loadGpuBackend: vi.fn() }));

const scratch = scratchFolder();
const START_MS = Date.UTC(2001, 0, 15);
const MEMBERS = 3;
/** TensorFlow broadcasts over at most this many axes. */
const MOST_RANK = 5;

const kernelOf = (name) => tf.getKernel(name, GPU_BACKEND);

async function useGpu() {
  loadGpuBackend.mockReturnValue(undefined);
  return useDevice('auto');
}

async function useCpu(reason = 'it is switched off') {
  loadGpuBackend.mockReturnValue(reason);
  return useDevice('auto');
}

describeIf([needs.shared('tfjs-node-kernels.txt')], 'the GPU path', () => {
  beforeAll(async () => {
    await useDevice('wasm');
    const wasm = tf.backend();
    tf.registerBackend(GPU_BACKEND, () => wasm);
    for (const name of readFileSync(sharedFile('tfjs-node-kernels.txt'), 'utf8').split(/\s+/)) {
      const kernel = tf.getKernel(name, 'wasm');
      if (kernel) tf.registerKernel({ ...kernel, backendName: GPU_BACKEND });
    }
  });

  afterEach(() => {
    vi.restoreAllMocks();
    vi.unstubAllEnvs();
  });

  describe.each([
    ['the built-in model', () => ({ kind: 'builtin', truncation: 21, levels: 5 })],
    ['the moist built-in model', () => ({ kind: 'builtin', physics: 'moist', truncation: 21, levels: 6 })],
    ...[true, false].map((stochastic) => [
      `NeuralGCM with ${stochastic ? 'noise' : 'a memory'}`,
      async () => ({
        kind: 'neuralgcm',
        checkpoint: await writeSyntheticCheckpoint(scratch(`${stochastic}.pkl`), { stochastic }),
      }),
    ]),
  ])('%s', (_, make) => {
    let settings, model, members, expected;

    const encoded = (by) =>
      Array.from({ length: MEMBERS }, (_, index) => {
        const { inputs, forcings } = syntheticWeather({ ...by.geometry, ...by.inputs }, START_MS);
        const temperature = inputs.fields.temperature.map((kelvin) => kelvin + index);
        return by.encode(index, START_MS, { ...inputs.fields, temperature }, forcings.fields);
      });

    /** Through every operation of a batch. */
    const exercise = (by, start) =>
      withBatch(by, start, (batch) => {
        batch.addIncrement(batch.fields().map((fields) => mapFields(fields, (x) => x.map((value) => value / 1000))));
        batch.advance(2 * HOUR_MS);
        const groups = [...batch.save().map(({ variables }) => variables), ...batch.decode()];
        return [...groups.flatMap(Object.values), ...batch.logSurfacePressure()];
      });

    beforeAll(async () => {
      const device = await useCpu();
      settings = modelSchema.parse(await make());
      const onCpu = await createModel(settings, 1, device);
      expected = exercise(onCpu, encoded(onCpu));
      model = await createModel(settings, 1, await useGpu());
      members = encoded(model);
    });

    it('gives the results of the CPU, with the kernels, ranks and types that TensorFlow has', () => {
      expect(tf.getBackend()).toBe(GPU_BACKEND);
      const run = vi.spyOn(tf.engine(), 'runKernel');
      exercise(model, encoded(model)).forEach((values, n) =>
        expect(relativeError(values, expected[n]) || Number(values.some(Number.isNaN))).toBeLessThan(2e-4),
      );
      const inputs = run.mock.calls.flatMap(([, given]) => Object.values(given));
      expect(Math.max(...new Set(inputs.map(({ rank }) => rank)))).toBeLessThanOrEqual(MOST_RANK);
      expect([...new Set(inputs.map(({ dtype }) => dtype))]).toEqual(['float32']);
      expect(inputs.filter(({ size }) => size === 0)).toEqual([]);
    });

    it('steps a batch in about the operations of one member, reading nothing back and leaking nothing', () => {
      const counts = [members, members.slice(0, 1)].map((some) =>
        withBatch(model, some, (batch) => {
          batch.advance(HOUR_MS);
          const before = tf.memory().numTensors;
          const [run, ...reads] = ['runKernel', 'readSync', 'read'].map((name) => vi.spyOn(tf.engine(), name));
          batch.advance(2 * HOUR_MS);
          for (const read of reads) expect(read).not.toHaveBeenCalled();
          expect(tf.memory().numTensors).toBe(before);
          const { length } = run.mock.calls;
          vi.restoreAllMocks();
          return length;
        }),
      );
      expect(counts[0]).toBeLessThan(1.05 * counts[1]);
    });

    it('needs the memory that it announces, within a factor of two', async () => {
      const { workspaceBytes, memberBytes } = modelNeeds(settings, 'gpu');
      const before = tf.memory().numBytes;
      const { peakBytes } = await tf.profile(() => void exercise(model, members));
      const share = (peakBytes - before) / MEMBERS / workspaceBytes;
      expect(share).toBeLessThan(1);
      expect(share).toBeGreaterThan(0.5);
      const savedBytes = Object.values(members[0].variables).reduce((sum, { byteLength }) => sum + byteLength, 0);
      expect(savedBytes / memberBytes).toBeLessThanOrEqual(1);
      expect(savedBytes / memberBytes).toBeGreaterThan(0.5);
    });
  });

  it('passes the device check, unless its products are rounded as TensorFloat-32 rounds them', async () => {
    await useGpu();
    expect(checkDevice(2)).toMatchObject({ passed: true });
    const rounded = (x) => {
      const bits = new Uint32Array(tf.backend().readSync(x.dataId).buffer).map((word) => (word + 0x1000) & ~0x1fff);
      return tf.tensor(new Float32Array(bits.buffer), x.shape);
    };
    for (const kernel of ['BatchMatMul', 'Conv2D'].map(kernelOf)) {
      const { kernelFunc } = kernel;
      vi.spyOn(kernel, 'kernelFunc').mockImplementation(({ inputs, ...rest }) =>
        kernelFunc({
          ...rest,
          inputs: Object.fromEntries(Object.entries(inputs).map(([name, x]) => [name, rounded(x)])),
        }),
      );
    }
    const { passed, errors, tolerance } = checkDevice();
    expect(passed).toBe(false);
    expect(Math.min(...Object.values(errors))).toBeGreaterThan(tolerance);
  });

  it('falls back with the reason when it does not load, and warns only where there is a card', async () => {
    stubNvidiaSmi(scratch('no card'));
    const quiet = await useCpu('its library is missing');
    expect(quiet.name).not.toBe('gpu');
    expect(quiet.passedOver[0]).toEqual({ name: 'gpu', reason: 'its library is missing' });
    expect(whySlow(quiet) ?? '').not.toMatch(/GPU/);
    stubNvidiaSmi(scratch('card'), '0, GPU-aa11, 16384');
    expect(whySlow(await useCpu('its library is missing'))).toMatch(
      'Not using the GPU, because its library is missing.',
    );
    await expect(useDevice('gpu')).rejects.toThrow(/gpu cannot be used: its library is missing/);
  });

  it('falls back when it loads but cannot compute', async () => {
    vi.spyOn(kernelOf('Conv2D'), 'kernelFunc').mockImplementation(() => {
      throw new Error('DNN library is not found.\nmore');
    });
    const { passedOver } = await useGpu();
    expect(passedOver[0].reason).toBe('its first operations failed (DNN library is not found.)');
    expect(tf.getBackend()).toBe('wasm');
  });
});

describeIf([needs.native()], 'the device check', () => {
  it('passes on native', async () => {
    await useDevice('native');
    expect(checkDevice()).toMatchObject({ passed: true, members: 1 });
  });
});
