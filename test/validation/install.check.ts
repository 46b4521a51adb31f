// Installs with npm, so it needs the registry. The git URL gives what is committed.
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { packageFile } from '../../src/engine/paths.ts';
import { AWKWARD_NAME, expectServed, expectWorking, filesWithTimes } from '../support/installed.ts';
import { shellIn, userEnvironment } from '../support/installed.ts';
import { findProgram } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const inCheckout = shellIn(packageFile(), userEnvironment());

const SOURCES = {
  async tarball() {
    const { stdout } = await inCheckout('npm', 'pack', '--json', '--pack-destination', scratch());
    return scratch(JSON.parse(stdout)[0].filename);
  },
  git: () => `git+${pathToFileURL(packageFile())}`,
};

const PROGRAM = `
import { analyse, createExperiment, type Filter } from 'windlass';
// @ts-expect-error There is no such method.
export const filter: Filter = { method: 'guess' };
console.log(typeof analyse, typeof createExperiment);
`;

/** A PATH with what npm and git need, and no compiler. */
function barePath(folder) {
  mkdirSync(folder);
  for (const name of ['node', 'npm', 'sh', 'git', 'git-upload-pack', 'basename', 'sed', 'uname'])
    symlinkSync(findProgram(name), join(folder, name));
  return folder;
}

it.each([
  ['tarball', 'with'],
  ['tarball', 'without'],
  ['git', 'with'],
  ['git', 'without'],
])('installs from the %s, %s a compiler', async (source, compiler) => {
  const place = (...parts) => scratch(`${source}-${compiler}`, ...parts);
  const project = place(AWKWARD_NAME);
  mkdirSync(project, { recursive: true });
  const PATH = compiler === 'with' ? process.env.PATH : barePath(place('bin'));
  const env = { ...userEnvironment(), PATH, WINDLASS_CACHE: place('mémoire cache'), DISPLAY: '', WAYLAND_DISPLAY: '' };
  // The model's climate takes long to make on wasm, so the cases share it.
  for (const folder of [scratch('climate'), env.WINDLASS_CACHE]) mkdirSync(folder, { recursive: true });
  symlinkSync(scratch('climate'), join(env.WINDLASS_CACHE, 'climate'));
  const run = shellIn(project, env);
  await run('npm', 'install', '--prefix', '.', '--prefer-offline', await SOURCES[source]());

  const folder = join(project, 'node_modules', 'windlass');
  const before = filesWithTimes(folder);
  const command = join(project, 'node_modules', '.bin', 'windlass');
  expect(await expectWorking([command], project, env)).toMatch(
    compiler === 'with' ? /native +(in use|available)/ : /native +not available: no C\+\+ compiler/,
  );
  // No browser is found on a bare PATH.
  const desktop = { ...env, DISPLAY: ':stand-in', PATH: barePath(place('no-browser')) };
  expect(await expectServed([command, 'été 1'], project, desktop)).toContain('electron package is not installed');
  expect(filesWithTimes(folder)).toEqual(before);
  expect(readdirSync(join(folder, 'out'))).not.toContain('native');

  writeFileSync(join(project, 'program.mts'), PROGRAM);
  const tsc = packageFile('node_modules', 'typescript', 'bin', 'tsc');
  await run('node', tsc, '--strict', '--skipLibCheck', '--module', 'nodenext', 'program.mts');
  expect((await run('node', 'program.mjs')).stdout).toBe('function function\n');
});

it('builds once in a fresh clone', async () => {
  await inCheckout('git', 'clone', '--quiet', '.', scratch(AWKWARD_NAME));
  const run = shellIn(scratch(AWKWARD_NAME), { ...userEnvironment(), CXX: 'no-compiler' });
  // What `npm start` and `npm test` begin with. It calls `npm ci`, which calls it again as `prepare`.
  const ensureBuilt = async () =>
    (await run('node', 'scripts/ensure-built.js')).stderr.match(/^> npm (ci|run build)/gm);
  expect(await ensureBuilt()).toEqual(['> npm ci', '> npm run build']);
  expect(await ensureBuilt()).toBeNull();
});
