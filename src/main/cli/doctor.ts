import { availableParallelism, totalmem } from 'node:os';
import type { Command } from 'commander';
import { DEVICE_NAMES, deviceLabel } from '../../engine/compute/device-names.ts';
import { cacheFile } from '../../engine/paths.ts';
import { VERSION } from '../../engine/version.ts';

async function doctor(): Promise<void> {
  // Loaded here, so that the other commands start without TensorFlow.js.
  const { useDevice, whyUnavailable } = await import('../../engine/compute/device.ts');
  const device = await useDevice('auto');
  const verdicts = DEVICE_NAMES.map((name) => {
    if (name === device.name) return 'in use';
    const reason = device.passedOver.find((other) => other.name === name)?.reason ?? whyUnavailable(name);
    return reason ? `not available: ${reason}` : 'available, but slower';
  });
  console.log(`Windlass ${VERSION} on Node ${process.versions.node}, ${process.platform} ${process.arch}`);
  console.log(
    `Cores: ${availableParallelism()}; memory: ${(totalmem() / 2 ** 30).toFixed(0)} GiB; cache: ${cacheFile()}`,
  );
  console.log(`Device: ${deviceLabel(device)}`);
  DEVICE_NAMES.forEach((name, n) => console.log(`  ${name.padEnd(8)}${verdicts[n]}`));
}

export function addDoctorCommand(program: Command): void {
  program.command('doctor').description('say which device is in use, and why not the others').action(doctor);
}
