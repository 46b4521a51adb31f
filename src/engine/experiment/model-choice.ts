import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { cachedCheckpoint, PUBLISHED } from '../models/neuralgcm/published.ts';
import type { Mapping } from './settings.ts';

/** The settings that `--model` stands for: "builtin", a checkpoint's file, or a published checkpoint's name. */
export function modelChoice(name: string): Mapping {
  if (name === 'builtin') return { kind: 'builtin' };
  const path = existsSync(name) ? resolve(name) : cachedCheckpoint(name);
  if (path) return { kind: 'neuralgcm', checkpoint: path };
  const remedy = PUBLISHED.some((published) => published.name === name)
    ? `it has not been downloaded. Run "windlass models ${name}".`
    : 'no such file. Name "builtin", a NeuralGCM checkpoint (.pkl), or one that "windlass models" lists.';
  throw new InputError(`--model ${name}: ${remedy}`);
}
