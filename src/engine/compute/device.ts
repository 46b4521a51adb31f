import * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../errors.ts';
import { preferredInstructionSet, whyNoAddons } from './addons.ts';
import { cardFreeBytes } from './batch-size.ts';
import { DEVICE_NAMES, type Device, type DeviceChoice, type DeviceName } from './device-names.ts';
import { selectFusedKernels } from './fused.ts';
import { GPU_BACKEND, loadGpuBackend, whyGpuCannotCompute } from './gpu.ts';
import './wasm-backend.ts';

/** Why a device cannot be used here, or undefined if it can. */
export function whyUnavailable(name: DeviceName): string | undefined {
  if (name === 'gpu') return loadGpuBackend();
  return name === 'native' ? whyNoAddons() : undefined;
}

/** Returns why it failed, or undefined. */
async function startBackend(name: DeviceName): Promise<string | undefined> {
  const backend = name === 'gpu' ? GPU_BACKEND : 'wasm';
  if (!(await tf.setBackend(backend))) return `TensorFlow.js could not start its ${backend} backend`;
  return name === 'gpu' ? whyGpuCannotCompute() : undefined;
}

/** Makes this thread's models run on a device. `auto` takes the fastest that works. */
export async function useDevice(choice: DeviceChoice = 'auto'): Promise<Device> {
  const passedOver: Device['passedOver'] = [];
  for (const name of choice === 'auto' ? DEVICE_NAMES : [choice]) {
    const reason = whyUnavailable(name) ?? (await startBackend(name));
    if (reason) {
      passedOver.push({ name, reason, ...(name === 'gpu' && cardFreeBytes() !== undefined && { hasCard: true }) });
      continue;
    }
    const instructionSet = name === 'native' ? preferredInstructionSet() : undefined;
    selectFusedKernels(instructionSet);
    return { name, instructionSet, passedOver };
  }
  if (choice === 'auto') throw new Error(`No device works: ${passedOver.map(({ reason }) => reason).join('; ')}.`);
  throw new InputError(`The device ${choice} cannot be used: ${passedOver[0].reason}. Choose the device "auto".`);
}
