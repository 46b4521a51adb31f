import { beforeAll, describe, expect, it } from 'vitest';
import { checkExperiment } from '../../../src/engine/experiment/create.ts';
import { readCheckpoint } from '../../../src/engine/models/neuralgcm/checkpoint.ts';
import { writeSampleEra5 } from '../../support/gridded.ts';
import { writeSyntheticCheckpoint } from '../../support/neuralgcm.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const [model, era5] = [scratch('model.pkl'), scratch('era5.nc')];
const settingsWith = (...set) =>
  checkExperiment(scratch('new'), { example: 'twin', model, initial: [era5], set }, () => {});

beforeAll(async () => {
  await writeSyntheticCheckpoint(model);
  writeSampleEra5(era5);
});

describe('a new experiment with NeuralGCM', () => {
  it("feeds smoothed increments in slowly, and leaves the example's tuning", async () => {
    const { increments, filter } = await settingsWith();
    const smoothingWavenumber = readCheckpoint(model).latitudesDeg.length / 2;
    expect(increments).toEqual({ incremental: true, smoothingWavenumber });
    expect(filter).toMatchObject({ forgettingFactor: 1, relaxToPriorSpread: 0.9, localisation: { cutoff: 2_000_000 } });
  });

  it('does as the user says', async () => {
    const { increments, filter } = await settingsWith(
      'increments.incremental=false',
      'increments.smoothingWavenumber=null',
      'filter.preset=noaa-neuralgcm',
    );
    expect(increments).toEqual({ incremental: false });
    expect(filter).toMatchObject({ relaxToPriorSpread: 0.85, localisation: { cutoff: 4_000_000 } });
  });

  it('takes only what suits the method and the timing', async () => {
    const { increments, filter } = await settingsWith('timing.lengthHours=3', 'filter.method=3DVar');
    expect(increments.incremental).toBe(false);
    expect(filter.relaxToPriorSpread ?? 0).toBe(0);
  });
});

it.each([
  ['LETKF', 0.94],
  ['lnetf', 1],
])('gives the twin example with %s the forgetting factor %s', async (method, forgettingFactor) => {
  const request = { example: 'twin', set: [`filter.method=${method}`] };
  expect((await checkExperiment(scratch('new'), request, () => {})).filter).toMatchObject({ forgettingFactor });
});
