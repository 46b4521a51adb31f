// How native/NAME.cc becomes an addon: for the build, and for an installed package that compiles on first use.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { codeOf } from '../errors.ts';
import { writeAtomically } from '../formats/files.ts';
import { removeTree } from '../formats/moves.ts';
import { packageFile } from '../paths.ts';

/** Fastest first. */
export const SET_FLAGS = {
  avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx2', '-mfma', '-mprefer-vector-width=512'],
  avx2: ['-mavx2', '-mfma'],
  baseline: [],
};
export type InstructionSet = keyof typeof SET_FLAGS;

const FLAGS = [
  ...['-O3', '-std=c++17', '-Wall', '-Wextra', '-ffp-contract=fast', '-fno-math-errno', '-fno-trapping-math'],
  ...['-shared', '-fPIC', '-fvisibility=hidden', '-DNAPI_VERSION=8'],
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : []),
];

const sourceFile = (...name: string[]): string => packageFile('src', 'engine', 'compute', 'native', ...name);

/** The addons that hold kernels. One more, `processor`, tells which instruction sets can run. */
export const kernelNames = (): string[] =>
  readdirSync(sourceFile())
    .filter((file) => file.endsWith('.cc') && file !== 'processor.cc')
    .map((file) => basename(file, '.cc'));

/** NAME.cc and the headers of ours that it includes. */
export function sourcesOf(name: string): string[] {
  const files = new Set([sourceFile(`${name}.cc`)]);
  for (const file of files)
    for (const [, header] of readFileSync(file, 'utf8').matchAll(/^#include "(.+)"/gm)) files.add(sourceFile(header));
  return [...files];
}

/** Changes with the sources and the flags. */
export function recipeDigest(name: string, set: InstructionSet): string {
  const hash = createHash('sha256').update([...FLAGS, ...SET_FLAGS[set]].join(' '));
  for (const file of sourcesOf(name)) hash.update(readFileSync(file));
  return hash.digest('hex').slice(0, 16);
}

/** Fails with the reason why there is none. */
export function findCompiler(): string {
  if (process.platform === 'win32') throw new Error('the kernels are built on Linux and macOS only');
  const { CXX } = process.env;
  const found = (CXX ? [CXX] : ['g++', 'clang++', 'c++']).find((name) => spawnSync(name, ['--version']).status === 0);
  if (found) return found;
  throw new Error(`no C++ compiler was found (${CXX ? `CXX is "${CXX}"` : 'install g++ or clang++'})`);
}

export function compilerArguments(name: string, set: InstructionSet, output: string): string[] {
  const headers = createRequire(import.meta.url)('node-api-headers') as { include_dir: string };
  return [...FLAGS, ...SET_FLAGS[set], `-I${headers.include_dir}`, sourceFile(`${name}.cc`), '-o', output];
}

function stagingFolder(parent: string): string {
  try {
    mkdirSync(parent, { recursive: true });
    return mkdtempSync(join(parent, '.compiling-'));
  } catch (error) {
    const remedy = 'set WINDLASS_CACHE to a folder that can';
    throw new Error(`the cache ${parent} cannot be written (${codeOf(error)}); ${remedy}`, { cause: error });
  }
}

/** Several processes may do this at once: each puts a whole file in place. */
export function compileAddon(compiler: string, name: string, set: InstructionSet, target: string): void {
  const folder = stagingFolder(dirname(target));
  try {
    const output = join(folder, basename(target));
    const { status, stderr } = spawnSync(compiler, compilerArguments(name, set, output), { encoding: 'utf8' });
    if (status !== 0) {
      const complaint = stderr?.split('\n').find((line) => line.includes('error')) ?? 'it gave no reason';
      throw new Error(`${compiler} could not compile ${name}.cc (${complaint}); set CXX to a compiler for C++17`);
    }
    writeAtomically(target, readFileSync(output));
  } finally {
    removeTree(folder);
  }
}
