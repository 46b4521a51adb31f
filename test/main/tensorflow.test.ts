// What `windlass tensorflow` finds and refuses. test/conformance/tensorflow.test.ts builds a real binding.
import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it, vi } from 'vitest';
import { bindingFolder, builtBinding, keepBinding } from '../../src/engine/compute/tensorflow/built.ts';
import { findInstallation } from '../../src/engine/compute/tensorflow/installation.ts';
import { packageFile } from '../../src/engine/paths.ts';
import { startWindlass, windlass } from '../support/cli.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
vi.stubEnv('WINDLASS_DATA', scratch('data'));

function write(path, text = '') {
  mkdirSync(dirname(scratch(path)), { recursive: true });
  writeFileSync(scratch(path), text, { mode: 0o755 });
  return scratch(path);
}

const [FRAMEWORK, HEADER] = ['libtensorflow_framework.so.2', 'include/tensorflow/c/eager/c_api.h'];
const wheel = (folder) => [FRAMEWORK, 'libtensorflow_cc.so.2', HEADER].forEach((name) => write(`${folder}/${name}`));
const SITE = 'env [1]/lib/python3.12/site-packages';
wheel(`${SITE}/tensorflow`);
write(
  `${SITE}/tensorflow/include/third_party/gpus/cuda/cuda_config.h`,
  '#define TF_CUDA_COMPUTE_CAPABILITIES 89, 120\n',
);
symlinkSync('lib', scratch('env [1]', 'lib64'), 'junction');

it.each(['env [1]', SITE, `${SITE}/tensorflow`])('finds a wheel from %s', (folder) => {
  expect(findInstallation(scratch(folder))).toMatchObject({
    libraries: realpathSync(scratch(SITE, 'tensorflow')),
    capabilities: [8.9, 12],
  });
});

it('finds the library and the headers of a C archive', () => {
  for (const name of [`lib/${FRAMEWORK}`, 'lib/libtensorflow.so.2', HEADER]) write(`archive/${name}`);
  const [headers, library] = ['include', 'lib/libtensorflow.so.2'].map((name) =>
    realpathSync(scratch('archive', name)),
  );
  expect(findInstallation(scratch('archive'))).toMatchObject({ headers, files: [library, expect.any(String)] });
});

it.each([
  ['nowhere', () => {}, /no such folder/],
  ['tf.whl', write, /must be unpacked first/],
  ['empty', (name) => write(`${name}/x`), /holds no libtensorflow_framework/],
  ['old', (name) => write(`${name}/${FRAMEWORK}`), /holds neither .* 2\.12 or later/],
  [
    'bare',
    (name) => [FRAMEWORK, 'libtensorflow.so.2'].map((file) => write(`${name}/lib/${file}`)),
    /header .* is missing/,
  ],
  ['two', (name) => [11, 12].map((n) => wheel(`${name}/lib/python3.${n}/site-packages/tensorflow`)), /several/],
  ['a$b', wheel, /path with ":" or "\$"/],
])('refuses %s', (name, make, message) => {
  make(name);
  expect(() => findInstallation(scratch(name))).toThrow(message);
});

describeIf([needs.native()], 'a build that fails', () => {
  const offline = dirname(write('offline/npm', '#!/bin/sh\necho "npm error code ENOTFOUND" >&2; exit 1\n'));
  write('other/binding/tfjs_binding.cc');

  it.each([
    ['no compiler', [], { CXX: 'no-compiler' }, 1, /no C\+\+ compiler was found/],
    ['no registry', [], { PATH: `${offline}:${process.env.PATH}` }, 1, /not be fetched .*ENOTFOUND.*--sources/],
    ['other sources', ['--sources', scratch('other')], {}, 2, /lacks the sources of .*4\.22\.0/],
    ['a damaged tarball', ['--sources', write('damaged.tgz', 'text')], {}, 2, /could not be unpacked/],
  ])('gives the reason for %s, and keeps the earlier binding', async (_, words, env, code, message) => {
    keepBinding(new Uint8Array([7]), '/opt/tf');
    expect(await startWindlass(['tensorflow', scratch(SITE), ...words], env).ended).toMatchObject({
      code,
      stderr: expect.stringMatching(message),
    });
    expect(readdirSync(bindingFolder())).toEqual(['binding.node', 'libraries.txt']);
    expect([...readFileSync(builtBinding().path)]).toEqual([7]);
  });
});

it('removes the binding', async () => {
  keepBinding(new Uint8Array([7]), '/opt/tf');
  expect(await windlass('tensorflow', '--remove')).toMatch(/^Removed/);
  expect(await windlass('tensorflow', '--remove')).toMatch(/^No binding/);
});

it('leaves the package that downloads the old library to those who ask for it', () => {
  const { packages } = JSON.parse(readFileSync(packageFile('package-lock.json'), 'utf8'));
  expect(Object.keys(packages).filter((path) => path.includes('tfjs-node'))).toEqual([]);
  expect(packages[''].peerDependenciesMeta['@tensorflow/tfjs-node-gpu']).toEqual({ optional: true });
});
