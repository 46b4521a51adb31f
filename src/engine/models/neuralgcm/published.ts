// The checkpoints that NeuralGCM's authors publish, and where Windlass keeps its copies.
import { existsSync } from 'node:fs';
import { InputError } from '../../errors.ts';
import { cacheFile } from '../../paths.ts';

export interface PublishedCheckpoint {
  readonly name: string;
  /** Below the base address. */
  readonly file: string;
  readonly description: string;
  readonly parameters: number;
  readonly licence: string;
}

export const PUBLISHED_ADDRESS = 'https://storage.googleapis.com/neuralgcm/models/';

const version1 = (name: string, description: string, parameters: number): PublishedCheckpoint => ({
  name,
  file: `v1/${name}.pkl`,
  description,
  parameters,
  licence: 'CC BY-SA 4.0',
});

export const PUBLISHED: readonly PublishedCheckpoint[] = [
  version1('deterministic_2_8_deg', '2.8°, deterministic', 14_518_180),
  version1('deterministic_1_4_deg', '1.4°, deterministic', 18_343_580),
  version1('deterministic_0_7_deg', '0.7°, deterministic', 31_123_612),
  version1('stochastic_1_4_deg', '1.4°, stochastic', 11_519_823),
];

export function publishedCheckpoint(name: string): PublishedCheckpoint {
  const found = PUBLISHED.find((checkpoint) => checkpoint.name === name);
  if (found) return found;
  const names = PUBLISHED.map((checkpoint) => checkpoint.name).join(', ');
  throw new InputError(`There is no published checkpoint "${name}". Choose one of ${names}.`);
}

export const checkpointCacheFile = (name: string): string => cacheFile('models', `${name}.pkl`);

/** The path of a published checkpoint, if it has been downloaded. */
export function cachedCheckpoint(name: string): string | undefined {
  const isPublished = PUBLISHED.some((checkpoint) => checkpoint.name === name);
  return isPublished && existsSync(checkpointCacheFile(name)) ? checkpointCacheFile(name) : undefined;
}
