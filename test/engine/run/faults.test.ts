// Members that blow up, threads that crash, and runs that cannot fit.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { replacementsFor, whyAbsurd } from '../../../src/engine/cycle/blow-up.ts';
import { ExperimentFolder } from '../../../src/engine/experiment/folder.ts';
import { restartWithScaled } from '../../support/broken-member.ts';
import { attempt, SMALL_TWIN, startWindlass, windlass } from '../../support/cli.ts';
import { storedBits } from '../../support/digests.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const set = (...settings) => settings.flatMap((setting) => ['--set', setting]);

async function init(name, ...args) {
  await windlass('init', scratch(name), '--cycles', 2, ...args);
  return scratch(name);
}

let sound, unstable;
beforeAll(async () => {
  sound = await init('sound', ...SMALL_TWIN);
  await windlass('run', sound, '--tasks', 1);
  unstable = restartWithScaled(sound, 2, 'vorticity', 100, scratch('unstable.nc'));
});

describe('a member that blows up', () => {
  it('is named, and stops the run', async () => {
    const folder = await init('stop', '--initial', unstable);
    const { code, stderr } = await attempt('run', folder, '--tasks', 1);
    expect(stderr).toMatch(/Member 2 blew up in the forecast, by 2001-01-15T06:00:00Z: .*failedMember: replace/);
    expect([code, new ExperimentFolder(folder).cycleTimes()]).toEqual([1, []]);
  });

  it('is replaced alike for any number of tasks', async () => {
    const runs = [];
    for (const tasks of [1, 2]) {
      const folder = await init(`replace-${tasks}`, '--initial', unstable, ...set('failedMember=replace'));
      expect(await attempt('run', folder, '--tasks', tasks)).toMatchObject({
        code: 0,
        stderr: expect.stringMatching(/Member 2 blew up.*replaced by the mean of members 3 and 0/),
      });
      runs.push(storedBits(folder));
    }
    expect(runs[1]).toEqual(runs[0]);
    const [first, second] = runs[0].map(({ record }) => record);
    expect(first.failedMembers).toMatchObject([{ member: 2, stage: 'forecast', replacedBy: [3, 0] }]);
    expect(second.failedMembers).toEqual([]);
    expect(second.trueError.analysis.surfacePressureHpa).toBeLessThan(10);
    expect(new Set(second.members.pressureTendencyHpaPerHour).size).toBe(4);
  });

  it('stops the run if the analysis ruins too many, and nothing of it is stored', async () => {
    const ruinous = set('failedMember=replace', 'filter.forgettingFactor=1e-6', 'filter.relaxToPriorSpread=0');
    const folder = await init('inflated', ...SMALL_TWIN, ...ruinous);
    const { code, stderr } = await attempt('run', folder, '--tasks', 1);
    expect(stderr).toMatch(/Member 0 blew up in the update.* reached .*members 1, 2, 3\. No more than a third/);
    expect([code, new ExperimentFolder(folder).cycleTimes()]).toEqual([1, []]);
  });

  it.each([
    [{}, undefined],
    [{ pa: 1e7 }, 'surface pressure reached 100000 hPa'],
    [{ temperature: -3 }, 'temperature reached -3 K'],
    [{ temperature: NaN }, 'temperature is not finite'],
    [{ v_component_of_wind: -900 }, 'v component of wind reached -900 m/s'],
    [{ specific_humidity: 2 }, 'specific humidity reached 2 kg/kg'],
  ])('is told by %o', ({ pa = 5e4, ...odd }, reason) => {
    const usual = { temperature: 180, v_component_of_wind: 150, specific_humidity: -1e-3 };
    const levels = Object.fromEntries(
      Object.entries(usual).map(([name, value]) => [name, Float32Array.of(value, odd[name] ?? value)]),
    );
    expect(whyAbsurd({ logSurfacePressure: Float32Array.of(Math.log(pa)), levels })).toBe(reason);
  });

  it('shares no donor with another, and is never the truth', () => {
    const replace = (...indices) =>
      replacementsFor(
        indices.map((index) => ({ index, timeMs: 0, blewUp: 'NaN' })),
        9,
        'forecast',
        'replace',
      );
    expect(replace(0, 7, 8).flatMap(({ replacedBy }) => replacedBy)).toEqual([1, 2, 3, 4, 5, 6]);
    expect(() => replace(0, 1, 2, 3)).toThrow('No more than a third');
    expect(() => replace(0, -1)).toThrow('The truth blew up');
  });
});

it('ends with the reason when a worker crashes, and goes on from the last cycle', async () => {
  const folder = await init('crash', ...SMALL_TWIN);
  const NODE_OPTIONS = `--import=${new URL('crash-worker.js', import.meta.url)}`;
  const CRASH_AFTER = join(folder, 'cycles', '20010115T0000Z');
  for (const [CRASH_BY, reason] of [
    ['exit', 'exit code 7'],
    ['error', 'Array buffer allocation failed'],
  ]) {
    const { code, stderr } = await startWindlass(['run', folder, '--tasks', 1], { NODE_OPTIONS, CRASH_AFTER, CRASH_BY })
      .ended;
    expect(stderr).toContain(`A worker thread crashed (${reason}). The finished cycles are intact`);
    expect([code, storedBits(folder)]).toEqual([1, storedBits(sound).slice(0, 1)]);
    expect(existsSync(join(folder, 'run.lock'))).toBe(false);
  }
  await windlass('run', folder, '--tasks', 1);
  expect(storedBits(folder)).toEqual(storedBits(sound));
});

it('refuses a run that cannot fit before it starts', async () => {
  const folder = await init(
    'large',
    '--example',
    'twin',
    '--members',
    1000,
    ...set('model.truncation=85', 'model.levels=40'),
  );
  const { code, stderr } = await startWindlass(['run', folder, '--tasks', 1], { WINDLASS_MEMORY_GIB: '4' }).ended;
  expect(stderr).toMatch(
    /needs about \d\d\.\d GiB of memory \(members: 1000, tasks: 1\).* is 4\.0 GiB\. Use fewer members/,
  );
  expect([code, stderr.includes('cold start')]).toEqual([2, false]);
});
