import * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../errors.ts';
import { preferredInstructionSet, whyNoAddons } from './addons.ts';
import { cardFreeBytes } from './batch-size.ts';
import { DEVICE_NAMES, type Device, type DeviceChoice, type DeviceName } from './device-names.ts';
import { selectFusedKernels } from './fused.ts';
import { GPU_BACKEND, loadedTensorFlow, loadGpuBackend, whyGpuCannotCompute } from './gpu.ts';
import './wasm-backend.ts';

/** Why a device cannot be used here, or undefined if it can. */
export function whyUnavailable(name: DeviceName): string | undefined {
  if (name === 'gpu') return loadGpuBackend();
  return name === 'native' ? whyNoAddons() : undefined;
}

/** Returns why it failed, or undefined. */
async function startBackend(name: DeviceName): Promise<string | undefined> {
  // Beside a GPU, `onCpu` needs the wasm backend to have started.
  for (const backend of name === 'gpu' ? ['wasm', GPU_BACKEND] : ['wasm'])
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
    const lacksCard = name === 'gpu' && loadedTensorFlow()?.hasCard === false;
    return { name, instructionSet, passedOver, ...(lacksCard && { lacksCard }) };
  }
  if (choice === 'auto') throw new Error(`No device works: ${passedOver.map(({ reason }) => reason).join('; ')}.`);
  throw new InputError(`The device ${choice} cannot be used: ${passedOver[0].reason}. Choose the device "auto".`);
}

/** The fastest device that is not `gpu`. */
export function cpuDevice(): Device {
  if (whyNoAddons()) return { name: 'wasm', passedOver: [] };
  return { name: 'native', instructionSet: preferredInstructionSet(), passedOver: [] };
}

/** Does work that is too small for a GPU on the CPU instead. `device` is this thread's, and is in use again afterwards. */
export function onCpu<Result>(device: Device, work: (cpu: Device) => Result): Result {
  if (device.name !== 'gpu') return work(device);
  const cpu = cpuDevice();
  // Between backends that have both started, the change takes effect at once.
  void tf.setBackend('wasm');
  selectFusedKernels(cpu.instructionSet);
  try {
    return work(cpu);
  } finally {
    void tf.setBackend(GPU_BACKEND);
    selectFusedKernels(undefined);
  }
}
