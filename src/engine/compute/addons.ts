// Loads the C++ kernels of native/. Each is compiled once per instruction set, and the choice is made here.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../errors.ts';
import { packageFile } from '../paths.ts';

export type InstructionSet = 'avx512' | 'avx2' | 'baseline';

const loadModule = createRequire(import.meta.url);

/** Loads the kernels of native/NAME.cc. */
export function loadAddon<Kernels>(name: string, set: InstructionSet = preferredInstructionSet()): Kernels {
  return loadModule(packageFile('out', 'native', `${name}-${set}.node`)) as Kernels;
}

/** The sets that this processor can run, fastest first. */
export function instructionSets(): InstructionSet[] {
  const { supports } = loadAddon<{ supports(set: string): boolean }>('processor', 'baseline');
  return (['avx512', 'avx2', 'baseline'] as const).filter((set) => supports(set));
}

/** The fastest set, unless WINDLASS_SIMD names another, so that different processors can give the same bits. */
export function preferredInstructionSet(): InstructionSet {
  const sets = instructionSets();
  const wanted = process.env.WINDLASS_SIMD;
  const set = wanted ? sets.find((candidate) => candidate === wanted) : sets[0];
  if (!set) throw new InputError(`WINDLASS_SIMD is "${wanted}". On this processor it can be ${sets.join(' or ')}.`);
  return set;
}

/** Why the kernels cannot be used, or undefined if they can. */
export function whyNoAddons(): string | undefined {
  const reasonFile = packageFile('out', 'native', 'unavailable.txt');
  if (existsSync(reasonFile)) return readFileSync(reasonFile, 'utf8');
  try {
    instructionSets();
    return undefined;
  } catch (error) {
    return `the kernels did not load (${messageOf(error).split('\n')[0]}); run "npm run build"`;
  }
}
