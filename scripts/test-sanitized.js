// Usage: node scripts/test-sanitized.js [TEST FILE...]. Runs the kernels' tests under AddressSanitizer, on Linux with g++.
import { execFileSync, spawnSync } from 'node:child_process';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const KERNEL_TESTS = ['kernels.test', 'compute/linear-algebra'];
const compiler = process.env.CXX ?? 'g++';

function runtimeLibrary(name) {
  const path = execFileSync(compiler, [`-print-file-name=${name}`], { encoding: 'utf8' }).trim();
  if (!isAbsolute(path)) throw new Error(`${compiler} has no ${name}.`);
  return path;
}

// The sanitizer must be loaded first, and must find the C++ library then, or it cannot follow an exception.
const preload = ['libasan.so', 'libstdc++.so'].map(runtimeLibrary).join(':');
execFileSync(process.execPath, [join(root, 'scripts/build-native.js'), '--sanitize'], { stdio: 'inherit' });
const tests = process.argv.length > 2 ? process.argv.slice(2) : KERNEL_TESTS;
const { status } = spawnSync(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1', ...tests], {
  cwd: root,
  stdio: 'inherit',
  env: {
    ...process.env,
    LD_PRELOAD: preload,
    // Node frees nothing when it exits, and WebAssembly has its own handler for faults.
    ASAN_OPTIONS: 'detect_leaks=0:handle_segv=0',
    NODE_OPTIONS: `--require ${JSON.stringify(join(root, 'test/support/sanitized-addons.cjs'))}`,
  },
});
process.exit(status ?? 1);
