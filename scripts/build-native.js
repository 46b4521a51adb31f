// Compiles each src/engine/compute/native/NAME.cc once per instruction set, to out/native/NAME-SET.node.
// Without a compiler the build still succeeds, and leaves the reason for `windlass doctor` to show.
// With --sanitize it builds them with AddressSanitizer into out/native-sanitized, for scripts/test-sanitized.js.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import headers from 'node-api-headers';

const script = fileURLToPath(import.meta.url);
const sourceDir = join(script, '../../src/engine/compute/native');
const sanitize = process.argv.includes('--sanitize');
const outDir = join(script, '../../out', sanitize ? 'native-sanitized' : 'native');
const reasonFile = join(outDir, 'unavailable.txt');

const X64_SETS = {
  avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx2', '-mfma', '-mprefer-vector-width=512'],
  avx2: ['-mavx2', '-mfma'],
};
const SETS = { ...(process.arch === 'x64' ? X64_SETS : {}), baseline: [] };
const FLAGS = [
  ...(sanitize ? ['-O1', '-g1', '-fsanitize=address', '-fno-omit-frame-pointer'] : ['-O3']),
  ...['-std=c++17', '-Wall', '-Wextra', '-ffp-contract=fast', '-fno-math-errno', '-fno-trapping-math'],
  ...['-shared', '-fPIC', '-fvisibility=hidden', '-DNAPI_VERSION=8', `-I${headers.include_dir}`],
  ...(process.platform === 'darwin' ? ['-undefined', 'dynamic_lookup'] : []),
];

function findCompiler() {
  const candidates = process.env.CXX ? [process.env.CXX] : ['g++', 'clang++', 'c++'];
  return candidates.find((name) => spawnSync(name, ['--version']).status === 0);
}

function staleTargets() {
  const files = readdirSync(sourceDir).map((name) => join(sourceDir, name));
  const changed = (file) => statSync(file).mtimeMs;
  const common = Math.max(changed(script), ...files.filter((file) => file.endsWith('.h')).map(changed));
  return files
    .filter((file) => file.endsWith('.cc'))
    .flatMap((source) =>
      Object.entries(SETS).map(([set, flags]) => ({
        source,
        flags,
        target: join(outDir, `${basename(source, '.cc')}-${set}.node`),
      })),
    )
    .filter(({ source, target }) => !existsSync(target) || changed(target) < Math.max(common, changed(source)));
}

async function compile(compiler, queue) {
  for (let job = queue.shift(); job; job = queue.shift()) {
    // Written aside and renamed, because a running experiment may have the old file mapped.
    const aside = `${job.target}.${process.pid}`;
    const { stderr } = await promisify(execFile)(compiler, [...FLAGS, ...job.flags, job.source, '-o', aside]);
    process.stderr.write(stderr);
    renameSync(aside, job.target);
  }
}

function giveUp(reason) {
  rmSync(outDir, { recursive: true });
  mkdirSync(outDir);
  writeFileSync(reasonFile, reason);
  console.warn(`The SIMD kernels were not built: ${reason}. Windlass will use the slower wasm device.`);
}

mkdirSync(outDir, { recursive: true });
rmSync(reasonFile, { force: true });
const compiler = findCompiler();
if (process.platform === 'win32') giveUp('they are built on Linux and macOS only');
else if (!compiler) giveUp('no C++ compiler was found (install g++ or clang++, then run "npm run build")');
else {
  const queue = staleTargets();
  await Promise.all(Array.from({ length: availableParallelism() }, () => compile(compiler, queue)));
}
