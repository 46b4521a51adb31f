// Soundings and quality control in the twin example, at its default size.
import { expect, it } from 'vitest';
import { ExperimentFolder } from '../../src/engine/experiment/folder.ts';
import { cycled } from '../support/cli.ts';
import { plantedErrors } from '../support/planted.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const TWIN = ['--example', 'twin'];
const PLANTED = ['twin.soundings=400', 'twin.grossErrorShare=0.01', 'twin.biasedStations=30', 'twin.biasHpa=2'];

/** The last day has two windows with soundings and two without. */
const lastDayWind = (records) =>
  records.slice(-4).reduce((sum, { trueError }) => sum + trueError.analysis.windMPerS / 4, 0);

it('soundings halve the wind error, gross errors are caught and station biases are learned', async () => {
  const withSoundings = lastDayWind(
    await cycled(scratch('soundings'), ...TWIN, ...PLANTED.flatMap((one) => ['--set', one])),
  );
  const found = plantedErrors(new ExperimentFolder(scratch('soundings')), 4);
  const pressureAlone = lastDayWind(await cycled(scratch('pressure'), ...TWIN));
  console.table({ withSoundings, pressureAlone, ...found });
  expect(withSoundings).toBeLessThan(pressureAlone / 2);
  expect(found.caughtShare).toBeGreaterThan(0.98);
  expect(found.soundRejectedShare).toBeLessThan(0.005);
  expect(Math.abs(found.meanLearnedHpa - 2)).toBeLessThan(0.3);
  expect(found.falseBiasShare).toBeLessThan(0.02);
});
