import '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../errors.ts';
import { preferredInstructionSet, whyNoAddons } from './addons.ts';
import { DEVICE_NAMES, type Device, type DeviceChoice, type DeviceName } from './device-names.ts';
import { selectFusedKernels } from './fused.ts';
import { GPU_BACKEND, loadGpuBackend } from './gpu.ts';

/** Why a device cannot be used here, or undefined if it can. */
export function whyUnavailable(name: DeviceName): string | undefined {
  if (name === 'gpu') return loadGpuBackend();
  return name === 'native' ? whyNoAddons() : undefined;
}

/** Makes this thread's models run on a device. `auto` takes the fastest that works. */
export async function useDevice(choice: DeviceChoice = 'auto'): Promise<Device> {
  const passedOver: Device['passedOver'] = [];
  for (const name of choice === 'auto' ? DEVICE_NAMES : [choice]) {
    const reason = whyUnavailable(name);
    if (reason) {
      passedOver.push({ name, reason });
      continue;
    }
    const backend = name === 'gpu' ? GPU_BACKEND : 'wasm';
    if (!(await tf.setBackend(backend))) throw new Error(`TensorFlow.js could not start its ${backend} backend.`);
    const instructionSet = name === 'native' ? preferredInstructionSet() : undefined;
    selectFusedKernels(instructionSet);
    return { name, instructionSet, passedOver };
  }
  throw new InputError(`The device ${choice} cannot be used: ${passedOver[0].reason}. Choose the device "auto".`);
}
