import { availableParallelism } from 'node:os';
import { Option, type Command } from 'commander';
import { cardFreeBytes } from '../../engine/compute/batch-size.ts';
import { DEVICE_CHOICES, DEVICE_NAMES, deviceLabel, type DeviceChoice } from '../../engine/compute/device-names.ts';
import { GIB, memoryLimit } from '../../engine/compute/memory-limit.ts';
import { cacheFile } from '../../engine/paths.ts';
import { VERSION } from '../../engine/version.ts';

/** Enough to keep a card busy, and few enough for a small one. */
const GPU_MEMBERS = 16;

async function doctor({ device: choice }: { device: DeviceChoice }): Promise<void> {
  // Loaded here, so that the other commands start without TensorFlow.js.
  const { useDevice, whyUnavailable } = await import('../../engine/compute/device.ts');
  const { loadedTensorFlow } = await import('../../engine/compute/gpu.ts');
  const { checkDevice } = await import('../../engine/models/device-check.ts');
  // Asked first, because loading the GPU's package selects its backend.
  const reasons = DEVICE_NAMES.map(whyUnavailable);
  const device = await useDevice(choice);
  const verdicts = DEVICE_NAMES.map((name, n) => {
    if (name === device.name) return 'in use';
    const reason = device.passedOver.find((other) => other.name === name)?.reason ?? reasons[n];
    return reason ? `not available: ${reason}` : 'available';
  });
  const inGib = (bytes: number): string => `${(bytes / GIB).toFixed(1)} GiB`;
  const cardBytes = cardFreeBytes();
  console.log(`Windlass ${VERSION} on Node ${process.versions.node}, ${process.platform} ${process.arch}`);
  console.log(`Cores: ${availableParallelism()}; memory: ${inGib(memoryLimit().bytes)}; cache: ${cacheFile()}`);
  if (cardBytes !== undefined) console.log(`Card: ${inGib(cardBytes)} free`);
  const tensorFlow = loadedTensorFlow();
  if (tensorFlow) console.log(`TensorFlow: ${tensorFlow.version}, from ${tensorFlow.source}`);
  console.log(`Device: ${deviceLabel(device)}`);
  DEVICE_NAMES.forEach((name, n) => console.log(`  ${name.padEnd(8)}${verdicts[n]}`));

  const { passed, errors, tolerance, stepMs, members } = checkDevice(device.name === 'gpu' ? GPU_MEMBERS : 1);
  const found = Object.entries(errors).map(([part, error]) => `${part} ${error.toExponential(1)}`);
  console.log(
    `Check: ${passed ? 'passed' : 'FAILED'} (errors: ${found.join(', ')}; limit ${tolerance.toExponential()})`,
  );
  console.log(`Speed: ${stepMs.toFixed(1)} ms for a member's step at T42 with 10 levels, ${members} at a time`);
  if (!passed) throw new Error(`The device ${device.name} gives wrong results. Choose another with --device.`);
}

export function addDoctorCommand(program: Command): void {
  program
    .command('doctor')
    .description('test and time the device in use, and say why other devices are unavailable')
    .addOption(new Option('--device <name>', 'the device to check').choices(DEVICE_CHOICES).default('auto'))
    .action(doctor);
}
