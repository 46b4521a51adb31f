import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import { RandomStream } from '../../src/engine/compute/random.ts';
import { exportCycles } from '../../src/engine/experiment/export.ts';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { startWindlass, windlass } from './cli.ts';
import { digestsIn, eventsOf, tinyTwin } from './experiments.ts';

const KILLER = new URL('./kill-at.js', import.meta.url).href;
const random = new RandomStream({ seed: 8, purpose: 'kills' });
const upTo = (most) => 1 + Math.floor(random.uniform() * most);

/** `calls` says how many of each function the command is sure to make. */
function killInWrite(args, calls) {
  const [name, most] = Object.entries(calls)[upTo(Object.keys(calls).length) - 1];
  const KILL_AT = `${name} ${upTo(most)} ${upTo(2) === 1 ? 'before' : 'after'}`;
  return startWindlass(args, { KILL_AT, NODE_OPTIONS: `--import ${KILLER}` });
}

/** Kills runs and exports at seeded moments, and expects the bits of an unbroken run in the end. */
export async function expectToSurviveKills(kills, scratch, settings = []) {
  const set = ['retention.restarts=2', 'filter.smootherLag=1', ...settings];
  const folder = await tinyTwin(scratch('killed'), { set });
  await eventsOf(folder);
  const run = ['run', folder.path, '--cycles', 1000, '--tasks', 1];
  const caught = { commits: 0, exports: 0 };

  const kinds = {
    async anywhere() {
      const started = startWindlass(run);
      if (upTo(3) > 1) await once(started.child.stderr, 'data');
      await setTimeout(upTo(300));
      started.child.kill('SIGKILL');
      return started.ended;
    },
    async commit() {
      const ended = await killInWrite(run, { writeFileSync: 100, fsyncSync: 8, renameSync: 1, rmSync: 2 }).ended;
      caught.commits += existsSync(join(folder.cyclesFolder, '.partial'));
      return ended;
    },
    async export() {
      const [what, cycle] = [
        ['restart', 'last'],
        ['analysis', 'all'],
        ['feedback', 'all'],
      ][upTo(3) - 1];
      const [out, whole] = [scratch('exports', what), scratch('whole', what)];
      const before = existsSync(out) ? readFileSync(out) : undefined;
      const args = ['export', folder.path, '--what', what, '--cycle', cycle, '--out', out];
      const ended = await killInWrite(args, {
        writeFileSync: what === 'analysis' ? 20 : 1,
        fsyncSync: 1,
        renameSync: 1,
      }).ended;
      caught.exports += readdirSync(scratch('exports')).some((name) => name.endsWith('.partial'));
      await exportCycles(folder, what, cycle, whole);
      const after = existsSync(out) ? readFileSync(out) : undefined;
      expect(after ? after.equals(readFileSync(whole)) || after.equals(before) : !before).toBe(true);
      return ended;
    },
  };
  const order = ['commit', 'export', 'anywhere', 'export', 'commit'];
  for (let kill = 0; kill < kills; kill++) {
    expect(await kinds[order[kill % order.length]]()).toMatchObject({ code: null });
    expect(lockHolder(folder.path)).toBeUndefined();
  }
  expect(caught.commits).toBeGreaterThanOrEqual(kills / 5);
  expect(caught.exports).toBeGreaterThanOrEqual(kills / 5);

  const cycles = folder.cycleTimes().length + 1;
  const unbroken = await tinyTwin(scratch('unbroken'), { set });
  for (const one of [folder, unbroken]) await eventsOf(one, { cycles });
  expect(cycles).toBeGreaterThan(2 + kills / 25);
  expect(digestsIn(folder.path)).toEqual(digestsIn(unbroken.path));
  expect(readdirSync(folder.path)).toEqual(readdirSync(unbroken.path));
  await windlass('export', folder.path, '--what', 'restart', '--out', scratch('exports', 'restart'));
  expect(readdirSync(scratch('exports')).filter((name) => name.startsWith('.'))).toEqual([]);
}
