// The default model keeps more than the air between cycles: its ground, its learned error and its inflation.
import { once } from 'node:events';
import { beforeAll, expect, it } from 'vitest';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { SMALL_TWIN, startWindlass, windlass } from '../support/cli.ts';
import { digestsIn } from '../support/experiments.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
/** The model's error is learned from the seventh cycle on. */
const [LEARNING, CYCLES] = [8, 10];

async function init(name) {
  await windlass('init', scratch(name), ...SMALL_TWIN, '--set', 'model.physics=moist', '--cycles', CYCLES);
  return scratch(name);
}
const digests = (name) => digestsIn(scratch(name, 'cycles'));

describeIf([needs.native()], 'the moist model stores the same bits', () => {
  let restart;
  beforeAll(async () => {
    await windlass('run', await init('unbroken'), '--tasks', 2);
    const folder = new ExperimentFolder(scratch('unbroken'));
    restart = folder.cycleFile(folder.cycleTimes()[LEARNING - 1], 'restart');
  });

  it('with other numbers of tasks, and after a kill', async () => {
    const folder = await init('killed');
    await windlass('run', folder, '--cycles', LEARNING, '--tasks', 1);
    const { child, ended } = startWindlass(['run', folder, '--cycles', 1000, '--tasks', 3]);
    await once(child.stdout, 'data');
    child.kill('SIGKILL');
    await ended;
    await windlass('run', folder, '--cycles', CYCLES, '--tasks', 1);
    expect(digests('killed')).toMatchObject(digests('unbroken'));
  });

  it('from a restart that holds a learned error', async () => {
    const learned = Object.entries(readNetcdf(restart).variables).filter(([name]) => name.startsWith('model_error'));
    expect(learned.some(([, { values }]) => values.some(Boolean))).toBe(true);
    await windlass('init', scratch('continued'), '--initial', restart, '--cycles', CYCLES - LEARNING);
    await windlass('run', scratch('continued'));
    expect(Object.keys(digests('continued'))).toHaveLength(3 * (CYCLES - LEARNING));
    expect(digests('unbroken')).toMatchObject(digests('continued'));
  });
});
