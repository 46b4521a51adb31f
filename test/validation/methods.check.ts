// The twin example with each localised method. docs/results.md has the errors that it prints.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { packageFile } from '../../src/engine/paths.ts';
import { cycled, statusOf, windlass } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const TWIN = ['--example', 'twin', '--members', 40, '--set', 'model.truncation=21'];
/** The first half is left to the filter to settle. */
const [CYCLES, SCORED] = [40, 20];
const QUANTITIES = ['surfacePressureHpa', 'temperatureK', 'windMPerS'];
const KALMAN = ['LETKF', 'LESTKF', 'LSEIK', 'LEnKF', 'ENSRF', 'EAKF'];
const SETTINGS = {
  ...Object.fromEntries([...KALMAN, 'LNETF', 'LKNETF', '3DVar'].map((name) => [name, `filter.method=${name}`])),
  'NOAA preset': 'filter.preset=noaa-neuralgcm',
};

/** The shell's `times` ends with the user and system time of its children, each as in 1m2.5s. */
async function processorSecondsOf(...args) {
  const command = [process.execPath, packageFile('bin', 'windlass.js'), ...args];
  const { stdout } = await promisify(execFile)('sh', ['-c', '"$@" >/dev/null && times', 'sh', ...command]);
  const times = [...stdout.matchAll(/(\d+)m([\d.]+)s/g)].slice(-2);
  return times.reduce((sum, [, minutes, seconds]) => sum + 60 * Number(minutes) + Number(seconds), 0);
}

const rows = [];

async function trueErrorWith(name, setting) {
  const folder = scratch(name);
  await windlass('init', folder, ...TWIN, '--cycles', CYCLES, ...setting.split(' ').flatMap((one) => ['--set', one]));
  const seconds = await processorSecondsOf('run', folder, '--tasks', '1');
  const { cycles } = await statusOf(folder);
  expect(cycles).toHaveLength(CYCLES);
  const mean = (what, key) => cycles.slice(-SCORED).reduce((sum, cycle) => sum + cycle[what].analysis[key], 0) / SCORED;
  const cells = QUANTITIES.map((key) => `${mean('trueError', key).toFixed(2)} (${mean('spread', key).toFixed(2)})`);
  rows.push(`| ${[name, ...cells, (seconds / CYCLES).toFixed(2)].join(' | ')} |`);
  process.stdout.write(`${rows.at(-1)}\n`);
  return (key) => mean('trueError', key);
}

let free;
beforeAll(async () => {
  // The model's climate is spun up once and cached, which no method should pay for.
  await cycled(scratch('first'), ...TWIN, '--cycles', 1);
  free = await trueErrorWith('Free ensemble', 'twin.role=monitor');
});

afterAll(() => {
  const header = '| Method | Surface pressure, hPa | Temperature, K | Wind, m/s | Processor seconds a cycle |';
  console.log([header, '|---|---|---|---|---|', ...rows].join('\n'));
});

it.each(Object.entries(SETTINGS))('%s beats the free ensemble', async (name, setting) => {
  const error = await trueErrorWith(name, setting);
  expect(error('surfacePressureHpa')).toBeLessThan(free('surfacePressureHpa') / (KALMAN.includes(name) ? 2 : 1));
});
