import { afterEach, expect, it, vi } from 'vitest';
import { membersPerBatch } from '../../../src/engine/compute/batch-size.ts';
import { InputError } from '../../../src/engine/errors.ts';
import { stubNvidiaSmi } from '../../support/nvidia-smi.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const CARDS = ['0, GPU-aa11, 16384', '1, GPU-bb22, 40960'];
const onGpu = (gib) => membersPerBatch({ name: 'gpu' }, { workspaceBytes: gib * 2 ** 30 });

afterEach(() => vi.unstubAllEnvs());

it('gives a CPU one member at a time', () => {
  expect(membersPerBatch({ name: 'native' }, { workspaceBytes: 1 })).toBe(1);
});

it.each([
  [{ CUDA_VISIBLE_DEVICES: undefined }, 12],
  [{ CUDA_VISIBLE_DEVICES: '1,0' }, 30],
  [{ CUDA_VISIBLE_DEVICES: 'GPU-bb' }, 30],
  [{ WINDLASS_GPU_MEMORY_GIB: '4' }, 3],
  [{ WINDLASS_GPU_BATCH: '50' }, 50],
])('with %j fills the card with %i members', (env, members) => {
  stubNvidiaSmi(scratch('two'), ...CARDS);
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  expect(onGpu(1)).toBe(members);
});

it.each([
  ['absent', []],
  ['unhelpful', ['0, GPU-aa11, [N/A]']],
])('assumes a small card where nvidia-smi is %s, and refuses nothing', (name, lines) => {
  stubNvidiaSmi(scratch(name), ...lines);
  expect([onGpu(1), onGpu(100)]).toEqual([6, 1]);
});

it('refuses a model too large for the card, and settings that are no size', () => {
  stubNvidiaSmi(scratch('one'), CARDS[0]);
  expect(() => onGpu(15)).toThrow(/needs about 20.0 GiB on the GPU, which has 16.0 GiB free/);
  for (const text of ['0', '2.5', 'many']) {
    vi.stubEnv('WINDLASS_GPU_BATCH', text);
    expect(() => onGpu(1)).toThrow(InputError);
  }
});
