// How many members a device steps together. This does not load TensorFlow.js.
import { spawnSync } from 'node:child_process';
import { InputError } from '../errors.ts';
import type { Device } from './device-names.ts';
import { GIB } from './memory-limit.ts';

/** The rest is for CUDA's own needs, the model's tables, and the gaps that TensorFlow's allocator leaves. */
const USABLE_SHARE = 0.75;
/** Assumed of a card that cannot be asked. */
const SMALL_CARD_BYTES = 8 * GIB;

function positiveSetting(name: string, kind: 'number' | 'whole number'): number | undefined {
  const text = process.env[name];
  if (!text) return undefined;
  const value = Number(text);
  if (value > 0 && (kind === 'number' ? Number.isFinite(value) : Number.isInteger(value))) return value;
  throw new InputError(`${name} is "${text}". Set it to a ${kind} above 0, or unset it.`);
}

/** The free memory of the card that TensorFlow takes: the first that CUDA shows it. */
export function cardFreeBytes(): number | undefined {
  const { stdout, status } = spawnSync(
    'nvidia-smi',
    ['--query-gpu=index,uuid,memory.free', '--format=csv,noheader,nounits'],
    {
      encoding: 'utf8',
      timeout: 30_000,
    },
  );
  if (status !== 0) return undefined;
  const cards = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(',').map((cell) => cell.trim()));
  const wanted = process.env.CUDA_VISIBLE_DEVICES?.split(',')[0].trim() || '0';
  const card = cards.find(([index, uuid]) => index === wanted || uuid?.startsWith(wanted)) ?? cards[0];
  const mebibytes = Number(card[2]);
  return Number.isFinite(mebibytes) ? mebibytes * 2 ** 20 : undefined;
}

/**
 * A CPU is fastest with one member in its cache. A GPU takes as many as fit, so ask before the first step: TensorFlow
 * does not give back memory that it has used.
 */
export function membersPerBatch(
  { name }: Pick<Device, 'name'>,
  { workspaceBytes }: { workspaceBytes: number },
): number {
  if (name !== 'gpu') return 1;
  const given = positiveSetting('WINDLASS_GPU_BATCH', 'whole number');
  if (given) return given;
  const givenGib = positiveSetting('WINDLASS_GPU_MEMORY_GIB', 'number');
  const freeBytes = givenGib ? givenGib * GIB : cardFreeBytes();
  const count = Math.floor((USABLE_SHARE * (freeBytes ?? SMALL_CARD_BYTES)) / workspaceBytes);
  if (count >= 1 || freeBytes === undefined) return Math.max(count, 1);
  const inGib = (bytes: number): string => `${(bytes / GIB).toFixed(1)} GiB`;
  throw new InputError(
    `One member of this model needs about ${inGib(workspaceBytes / USABLE_SHARE)} on the GPU, which has ` +
      `${inGib(freeBytes)} free. Choose the device "native", or set WINDLASS_GPU_BATCH=1 to try anyway.`,
  );
}
