// Compiles each src/engine/compute/native/NAME.cc once per instruction set, to out/native/NAME-SET.node.
// Without a compiler the build still succeeds.
// With --sanitize it builds them with AddressSanitizer into out/native-sanitized, for scripts/test-sanitized.js.
import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { tsImport } from 'tsx/esm/api';

const recipe = new URL('../src/engine/compute/compiler.ts', import.meta.url);
const { compilerArguments, findCompiler, kernelNames, SET_FLAGS, sourcesOf } = await tsImport(
  recipe.href,
  import.meta.url,
);

const sanitize = process.argv.includes('--sanitize');
const outDir = fileURLToPath(new URL(sanitize ? '../out/native-sanitized' : '../out/native', import.meta.url));
const extraFlags = sanitize ? ['-O1', '-g1', '-fsanitize=address', '-fno-omit-frame-pointer'] : [];

function staleJobs() {
  const sets = process.arch === 'x64' ? Object.keys(SET_FLAGS) : ['baseline'];
  const changed = (file) => statSync(file).mtimeMs;
  return [...kernelNames().flatMap((name) => sets.map((set) => [name, set])), ['processor', 'baseline']]
    .map(([name, set]) => ({ name, set, target: join(outDir, `${name}-${set}.node`) }))
    .filter(
      ({ name, target }) =>
        !existsSync(target) || [recipe, ...sourcesOf(name)].some((file) => changed(file) > changed(target)),
    );
}

async function compile(compiler, queue) {
  for (let job = queue.shift(); job; job = queue.shift()) {
    // Written aside and renamed, because a running experiment may have the old file mapped.
    const aside = `${job.target}.${process.pid}`;
    const words = [...compilerArguments(job.name, job.set, aside), ...extraFlags];
    process.stderr.write((await promisify(execFile)(compiler, words)).stderr);
    renameSync(aside, job.target);
  }
}

let compiler;
try {
  compiler = findCompiler();
} catch (error) {
  rmSync(outDir, { recursive: true, force: true });
  console.warn(`The SIMD kernels were not built: ${error.message}. Windlass will use the slower wasm device.`);
}
if (compiler) {
  mkdirSync(outDir, { recursive: true });
  const queue = staleJobs();
  await Promise.all(Array.from({ length: availableParallelism() }, () => compile(compiler, queue)));
}
