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
  /** The faster devices that `auto` tried first. */
  readonly passedOver: { name: DeviceName; reason: string }[];
}

/** As in "native (avx2)". Runs with the same label give the same bits. */
export function deviceLabel({ name, instructionSet }: Device): string {
  return instructionSet ? `${name} (${instructionSet})` : name;
}

/** A warning for the user if `auto` had to fall back to wasm. */
export function whySlow({ passedOver }: Device): string | undefined {
  const native = passedOver.find(({ name }) => name === 'native');
  return native && `Running on the slow wasm device, because ${native.reason}.`;
}
