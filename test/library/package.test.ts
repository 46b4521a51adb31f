// The built library, as a project that depends on it sees it.
import { execFile } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { beforeAll, expect, it } from 'vitest';
import { packageFile } from '../../src/engine/paths.ts';
import { scratchFolder } from '../support/scratch.ts';

const project = scratchFolder();
const node = async (...args) => (await promisify(execFile)(process.execPath, args, { cwd: project() })).stdout;
const manual = ['library.md', 'neuralgcm-library.md']
  .map((page) => readFileSync(packageFile('docs', page), 'utf8'))
  .join('\n');
const example = packageFile('examples', 'lorenz96.ts');

/** If the declarations fell back to `any`, these expected errors would be missing. */
const MISUSE = `
import { analyse, PressureLevelModel, runExperiment, type Filter } from 'windlass';
// @ts-expect-error There is no such method.
export const filter: Filter = { method: 'guess' };
// @ts-expect-error The observations are missing.
analyse({ ensemble: [[1], [2]], filter });
// @ts-expect-error It takes a folder, not a path.
runExperiment('twin');
// @ts-expect-error The step is a number.
export const step: string = PressureLevelModel.fromCheckpoint('model.pkl').timestep;
`;

beforeAll(() => {
  mkdirSync(project('node_modules'));
  symlinkSync(packageFile(), project('node_modules', 'windlass'), 'junction');
  writeFileSync(project('package.json'), '{ "type": "module" }');
  copyFileSync(example, project('lorenz96.ts'));
});

it('exports these names, all of them in the manual, and runs an experiment', async () => {
  const script = `
    import * as windlass from 'windlass';
    const set = ['model.truncation=21', 'model.levels=5', 'twin.stations=50'];
    const folder = await windlass.createExperiment('twin', { example: 'twin', members: 2, cycles: 1, set }, () => {});
    await windlass.runExperiment(folder, { tasks: 1 });
    windlass.exportCycles(folder, 'analysis', 'last', 'analysis.nc');
    console.log(JSON.stringify([Object.keys(windlass), windlass.readNetcdf('analysis.nc').dimensions.time]));`;
  writeFileSync(project('experiment.js'), script);
  const [names, times] = JSON.parse(await node('experiment.js'));
  expect(times).toBe(1);
  // test/released holds the names that must stay.
  expect(names).toContain('createExperiment');
  for (const name of names) expect(manual).toContain(`\`${name}`);
});

it("type-checks the manual's code and the example against the declarations", async () => {
  const snippets = [...manual.matchAll(/```ts\n(.*?)```/gs)].map((match) => match[1]);
  expect(snippets).not.toEqual([]);
  const files = [MISUSE, ...snippets].map((code, n) => (writeFileSync(project(`${n}.ts`), code), `${n}.ts`));
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--target', 'es2023'];
  const tsc = packageFile('node_modules', 'typescript', 'bin', 'tsc');
  expect(await node(tsc, ...flags, ...files, 'lorenz96.ts').catch((error) => error.stdout || error.message)).toBe('');
});

it("reaches DAPPER's published analysis errors on Lorenz-96", async () => {
  const output = await node(packageFile('node_modules', 'tsx', 'dist', 'cli.mjs'), 'lorenz96.ts');
  const scores = Object.fromEntries(output.split('\n').map((line) => line.split(' ')));
  for (const [method, published] of Object.entries({ ETKF: 0.18, EnKF: 0.22, LETKF: 0.22 }))
    expect(Math.abs(scores[method] - published), method).toBeLessThan(0.02);
});
