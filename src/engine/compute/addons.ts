// Loads the C++ kernels of native/, for the fastest instruction set. A checkout's build leaves them in out/native.
// The npm package holds no binaries, and its folder may be read-only, so there they are compiled into the user's cache.
import { channel } from 'node:diagnostics_channel';
import { createRequire } from 'node:module';
import { InputError, messageOf } from '../errors.ts';
import { cacheFile, packageFile } from '../paths.ts';
import { compileAddon, findCompiler, kernelNames, recipeDigest, SET_FLAGS, type InstructionSet } from './compiler.ts';

export type { InstructionSet };

const loadModule = createRequire(import.meta.url);
const paths = new Map<string, string>();

/** A file may be missing, or be made for another system. */
function loads(path: string): boolean {
  try {
    loadModule(path);
    return true;
  } catch {
    return false;
  }
}

function findOrCompile(name: string, set: InstructionSet): string {
  const built = packageFile('out', 'native', `${name}-${set}.node`);
  if (loads(built)) return built;
  const file = `${name}-${set}-${recipeDigest(name, set)}.node`;
  const cached = cacheFile('kernels', `${process.platform}-${process.arch}`, file);
  if (loads(cached)) return cached;
  const compiler = findCompiler();
  channel('windlass:compiling').publish(`${name}.cc`);
  compileAddon(compiler, name, set, cached);
  return cached;
}

function addonPath(name: string, set: InstructionSet): string {
  const path = paths.get(`${name}-${set}`) ?? findOrCompile(name, set);
  paths.set(`${name}-${set}`, path);
  return path;
}

/** Loads the kernels of native/NAME.cc. */
export function loadAddon<Kernels>(name: string, set: InstructionSet = preferredInstructionSet()): Kernels {
  return loadModule(addonPath(name, set)) as Kernels;
}

/** The sets that this processor can run, fastest first. */
export function instructionSets(): InstructionSet[] {
  const { supports } = loadAddon<{ supports(set: string): boolean }>('processor', 'baseline');
  return (Object.keys(SET_FLAGS) as InstructionSet[]).filter((set) => supports(set));
}

/** The fastest set, unless WINDLASS_SIMD names another, so that different processors can give the same bits. */
export function preferredInstructionSet(): InstructionSet {
  const sets = instructionSets();
  const wanted = process.env.WINDLASS_SIMD;
  const set = wanted ? sets.find((candidate) => candidate === wanted) : sets[0];
  if (!set) throw new InputError(`WINDLASS_SIMD is "${wanted}". On this processor it can be ${sets.join(' or ')}.`);
  return set;
}

let failure: string | undefined;

/** Why the kernels cannot be used, or undefined if they can. It loads them all, so that none fails in mid-run. */
export function whyNoAddons(): string | undefined {
  try {
    if (!failure) for (const name of kernelNames()) loadAddon(name);
  } catch (error) {
    if (error instanceof InputError) throw error;
    failure = messageOf(error).split('\n')[0];
  }
  return failure;
}
