// Forcing files reach the members, whether or not an incremental update runs part of the forecast again.
import { beforeAll, expect, it } from 'vitest';
import { readNetcdf } from '../../src/engine/index.ts';
import { SAMPLE_TIME_MS, writeSampleEra5 } from '../support/gridded.ts';
import { writeSyntheticCheckpoint } from '../support/neuralgcm.ts';
import { largestDifference } from '../support/numbers.ts';
import { scratchFolder } from '../support/scratch.ts';
import { experimentRunner, HOUR_MS } from './support.ts';

const [scratch, cycled] = [scratchFolder(), experimentRunner()];

async function seaTemperatureAfter(...set) {
  const request = { model: scratch('model.pkl'), initial: [scratch('era5.nc')], members: 2 };
  const folder = await cycled({ ...request, set: ['twin.stations=20', ...set] });
  return readNetcdf(folder.cycleFile(folder.cycleTimes()[0], 'restart')).variables.sea_surface_temperature.values;
}

beforeAll(async () => {
  await writeSyntheticCheckpoint(scratch('model.pkl'));
  writeSampleEra5(scratch('era5.nc'));
});

it('leaves the members with the record nearest the analysis, by either kind of update', async () => {
  // The second record becomes the nearer in the last half of the first cycle.
  const timesMs = [0, 8].map((hours) => SAMPLE_TIME_MS + hours * HOUR_MS);
  const file = writeSampleEra5(scratch('sea.nc'), { timesMs, variables: ['sea_surface_temperature', 'sea_ice_cover'] });
  const forcing = `model.forcing=[${JSON.stringify(file)}]`;
  const held = await seaTemperatureAfter('increments.incremental=false');
  const atOnce = await seaTemperatureAfter(forcing, 'increments.incremental=false');
  const fed = await seaTemperatureAfter(forcing, 'increments.incremental=true');
  expect(largestDifference(atOnce, held)).toBeGreaterThan(0.1);
  expect(largestDifference(fed, atOnce)).toBe(0);
});
