// Apart from device.ts, so that naming a device does not load TensorFlow.js.
import type { InstructionSet } from './addons.ts';

/** Fastest first. */
export const DEVICE_NAMES = ['gpu', 'native', 'wasm'] as const;
export const DEVICE_CHOICES = ['auto', ...DEVICE_NAMES] as const;

export type DeviceName = (typeof DEVICE_NAMES)[number];
export type DeviceChoice = (typeof DEVICE_CHOICES)[number];

export interface Device {
  readonly name: DeviceName;
  readonly instructionSet?: InstructionSet;
  /** Marks a `gpu` that is TensorFlow on the CPU, which WINDLASS_GPU_WITHOUT_CARD allows. */
  readonly lacksCard?: boolean;
  /** The faster devices that `auto` tried first. `hasCard` marks a GPU that the driver shows, but that is not used. */
  readonly passedOver: { name: DeviceName; reason: string; hasCard?: boolean }[];
}

/** As in "native (avx2)". Models with the same label give the same bits. */
export function deviceLabel({ name, instructionSet, lacksCard }: Device): string {
  if (lacksCard) return `${name} (no card)`;
  return instructionSet ? `${name} (${instructionSet})` : name;
}

/** A warning for the user if `auto` had to fall back to wasm, if it left a card idle, or if `gpu` has no card. */
export function whySlow({ passedOver, lacksCard }: Device): string | undefined {
  if (lacksCard) return 'TensorFlow found no card, and runs on the CPU because WINDLASS_GPU_WITHOUT_CARD is set.';
  const warnings = passedOver.flatMap(({ name, reason, hasCard }) => {
    if (name === 'native') return `Running on the slow wasm device, because ${reason}.`;
    return hasCard ? `Not using the GPU, because ${reason}.` : [];
  });
  return warnings.join(' ') || undefined;
}
