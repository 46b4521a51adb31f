// The files that npm would pack, beside the declared dependencies alone. test/validation/install.check.ts uses npm itself.
import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, it } from 'vitest';
import { packageFile } from '../../src/engine/paths.ts';
import { AWKWARD_NAME, expectWorking, shellIn, userEnvironment } from '../support/installed.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const installed = (...parts) => scratch(AWKWARD_NAME, 'node_modules', ...parts);
const windlass = [process.execPath, installed('windlass', 'bin', 'windlass.js')];
const { dependencies } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
const environment = (CXX, cache) => ({ ...userEnvironment(), CXX, WINDLASS_CACHE: scratch(cache) });
const doctor = (...settings) => shellIn(scratch(), environment(...settings))(...windlass, 'doctor');
let packed;

beforeAll(async () => {
  const { stdout } = await shellIn(packageFile(), userEnvironment())(
    'npm',
    'pack',
    '--dry-run',
    '--json',
    '--ignore-scripts',
  );
  packed = JSON.parse(stdout)[0].files.map(({ path }) => path);
  for (const path of packed) cpSync(packageFile(path), installed('windlass', path));
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(installed(name)), { recursive: true });
    symlinkSync(packageFile('node_modules', name), installed(name), 'junction');
  }
});

it('holds no binaries, and imports only what it depends on', () => {
  expect(packed.filter((path) => path.endsWith('.node'))).toEqual([]);
  const imported = packed
    .filter((path) => /^(bin|out\/main|out\/types)\/.*\.[jt]s$/.test(path) && path !== 'out/main/desktop.js')
    .flatMap((path) => ts.preProcessFile(readFileSync(packageFile(path), 'utf8')).importedFiles)
    .map(({ fileName }) => /^(@[^/]+\/)?[^/]+/.exec(fileName)[0])
    .filter((name) => !name.startsWith('.') && !isBuiltin(name));
  expect(imported).toContain('h5wasm');
  expect(imported.filter((name) => !(name in dependencies))).toEqual([]);
});

it('does without a compiler, and says so', async () => {
  expect((await doctor('no-compiler', 'cache')).stdout).toMatch(/native +not available: no C\+\+ compiler was found/);
});

describeIf([needs.native()], 'kernels on first use', () => {
  function compiler(name, script) {
    writeFileSync(scratch(name), `#!/bin/sh\n[ "$1" = --version ] && exit\n${script}\n`, { mode: 0o755 });
    return scratch(name);
  }
  // It hands over the checkout's own addon, which saves the time of compiling one.
  const copier = compiler(
    'copier',
    `for out; do :; done; name=$(basename "$out"); cp "${packageFile('out', 'native')}/\${name%-*}.node" "$out"`,
  );

  it('make, run and serve a twin', async () => {
    const report = await expectWorking(windlass, scratch(AWKWARD_NAME), { ...userEnvironment(), CXX: copier });
    expect(report).toMatch(/native +(in use|available)/);
  });

  it('are compiled once, and again if damaged', async () => {
    expect((await doctor(copier, 'once')).stderr).toContain('Compiling spectral.cc');
    expect((await doctor('no-compiler', 'once')).stdout).toMatch(/native +(in use|available)/);
    const folder = scratch('once', 'kernels', `${process.platform}-${process.arch}`);
    writeFileSync(`${folder}/${readdirSync(folder).find((name) => name.startsWith('filter'))}`, '');
    expect((await doctor(copier, 'once')).stderr).toBe('Compiling filter.cc for this machine, once.\n');
  });

  it('give way to wasm, with the reason, if the compiler or the cache fails', async () => {
    const failing = compiler('failing', 'echo "error: too old" >&2; exit 1');
    expect((await doctor(failing, 'failed')).stdout).toMatch(/native +not available: .*error: too old/);
    expect((await doctor(copier, 'copier')).stdout).toMatch(/native +not available: .*set WINDLASS_CACHE/);
  });
});
