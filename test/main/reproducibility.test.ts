// However a run is divided or interrupted, it stores the same bits.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { attempt, SMALL_TWIN, startWindlass, windlass } from '../support/cli.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const CYCLES = 6;

async function init(name, ...more) {
  await windlass('init', scratch(name), ...SMALL_TWIN, '--cycles', CYCLES, ...more);
  return scratch(name);
}

function digests(folder) {
  const cycles = readdirSync(join(folder, 'cycles')).sort();
  const digest = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');
  return cycles.map((cycle) => [
    cycle,
    ...['restart', 'analysis', 'feedback'].map((name) => digest(join(folder, 'cycles', cycle, `${name}.nc`))),
  ]);
}

let unbroken;
beforeAll(async () => {
  await windlass('run', await init('unbroken'), '--tasks', 2);
  unbroken = digests(scratch('unbroken'));
  expect(unbroken).toHaveLength(CYCLES);
});

it.each([1, 3])('with %i tasks', async (tasks) => {
  await windlass('run', await init(`tasks-${tasks}`), '--tasks', tasks);
  expect(digests(scratch(`tasks-${tasks}`))).toEqual(unbroken);
});

it('continued from an exported restart', async () => {
  await windlass(
    'export',
    scratch('unbroken'),
    '--what',
    'restart',
    '--cycle',
    '2001-01-15T06:00Z',
    '--out',
    scratch('r.nc'),
  );
  await windlass('init', scratch('continued'), '--initial', scratch('r.nc'), '--cycles', CYCLES - 2);
  await windlass('run', scratch('continued'));
  expect(digests(scratch('continued'))).toEqual(unbroken.slice(2));
});

it('interrupted by Ctrl-C, with a second run refused meanwhile', async () => {
  const folder = await init('interrupted');
  const { child, ended } = startWindlass(['run', folder, '--cycles', 100_000]);
  await once(child.stdout, 'data');
  const second = await attempt('run', folder, '--cycles', 100_000);
  child.kill('SIGINT');
  expect(second).toMatchObject({ code: 2, stderr: expect.stringContaining(`process ${child.pid}`) });
  expect(await ended).toMatchObject({ code: 1, stderr: expect.stringContaining('Stopped') });
  expect(existsSync(join(folder, 'run.lock'))).toBe(false);
  await windlass('run', folder);
  expect(
    digests(folder)
      .filter(([cycle]) => cycle[0] !== '.')
      .slice(0, CYCLES),
  ).toEqual(unbroken);
});

it('but not with another seed', async () => {
  await windlass('run', await init('seed', '--set', 'seed=2'), '--cycles', 1);
  expect(digests(scratch('seed'))[0][2]).not.toBe(unbroken[0][2]);
});
