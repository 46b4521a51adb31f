import { expect, it } from 'vitest';
import { cycled, SMALL_TWIN } from '../support/cli.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();

describeIf([needs.native()], 'a small twin experiment', () => {
  it('recovers pressure, and the unobserved wind and temperature, far better than a free ensemble', async () => {
    const args = [...SMALL_TWIN, '--members', 24, '--cycles', 20, '--set', 'twin.stations=1000'];
    const filtered = (await cycled(scratch('filtered'), ...args)).at(-1);
    const free = (await cycled(scratch('free'), ...args, '--set', 'twin.role=monitor')).at(-1);
    const share = (key) => filtered.trueError.analysis[key] / free.trueError.analysis[key];
    expect(free.trueError.analysis).toEqual(free.trueError.background);
    expect(share('surfacePressureHpa')).toBeLessThan(1 / 3);
    expect(share('temperatureK')).toBeLessThan(0.85);
    expect(share('windMPerS')).toBeLessThan(0.85);
  });
});
