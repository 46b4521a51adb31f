// An ensemble that no single buffer of Electron's could hold.
import { expect, it } from 'vitest';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { buildStandIn, packagedCommand, STAND_IN_NEEDS } from '../support/electron/host.ts';
import { writeSampleEra5 } from '../support/gridded.ts';
import { describeIf } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();

describeIf(STAND_IN_NEEDS, "under Electron's conditions", () => {
  // The built-in model has at most 40 levels, so 140 of its members at 1.4° are more than 80 of NeuralGCM's.
  it('cycles more than 2 GiB of members at 1.4 degrees', async () => {
    const electron = buildStandIn(scratch('electron'));
    const folder = scratch('large');
    writeSampleEra5(scratch('era5.nc'));
    const settings = [
      'model.physics=dry',
      'model.truncation=85',
      'model.levels=40',
      'timing.lengthHours=1',
      'twin={everyHours: 1}',
    ];
    const init = ['init', folder, '--initial', scratch('era5.nc'), '--members', 140, '--cycles', 1];
    for (const words of [
      [...init, ...settings.flatMap((setting) => ['--set', setting])],
      ['run', folder],
    ]) {
      const { code, output } = await packagedCommand(electron, words);
      expect(code, output).toBe(0);
    }
    const stored = new ExperimentFolder(folder);
    const [timeMs] = stored.cycleTimes();
    const { longitude, latitude, sigma } = stored.analysis(timeMs).dimensions;
    expect(4 * 140 * longitude * latitude * (3 * sigma + 1)).toBeGreaterThan(2 ** 31);
    const { background, analysis } = stored.record(timeMs).trueError;
    expect(analysis.surfacePressureHpa).toBeLessThan(background.surfacePressureHpa);
  });
});
