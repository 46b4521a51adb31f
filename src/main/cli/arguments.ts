import { InvalidArgumentError, Option } from 'commander';
import { DEVICE_CHOICES } from '../../engine/compute/device-names.ts';

export function count(text: string): number {
  if (/^\d+$/.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('It must be a whole number above 0.');
}

export function wholeNumber(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

export const deviceOption = (): Option =>
  new Option('--device <device>', 'where the model runs').choices(DEVICE_CHOICES);

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}
