import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { checkExperiment, createExperiment } from '../../../src/engine/experiment/create.ts';
import { ExperimentFolder } from '../../../src/engine/experiment/folder.ts';
import { editSettings } from '../../../src/engine/experiment/settings/edit.ts';
import { SettingsText } from '../../../src/engine/experiment/settings/file.ts';
import { readCheckpoint } from '../../../src/engine/models/neuralgcm/checkpoint.ts';
import { eventsOf, warningsIn } from '../../support/experiments.ts';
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

  it('learns its error and thins dense networks, which a stored experiment does not begin to do', async () => {
    expect(await settingsWith()).toMatchObject({ modelError: {}, adaptiveInflation: {}, quality: { superobKm: 120 } });
    const stored = `start: 2020-01-01\nmodel: { kind: neuralgcm, checkpoint: model.pkl }`;
    const { modelError, adaptiveInflation, quality } = new SettingsText(stored, scratch('experiment.yaml')).settings();
    expect([modelError, adaptiveInflation, quality.superobKm]).toEqual([undefined, undefined, undefined]);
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

describe('a typed experiment.yaml with NeuralGCM', () => {
  let folders = 0;
  function typed(lines = [], checkpoint = '../model.pkl') {
    const path = scratch(`typed-${folders++}`);
    const always = ['start: 2020-01-01T06:00Z', `model: { kind: neuralgcm, checkpoint: ${checkpoint} }`];
    mkdirSync(path);
    writeFileSync(`${path}/experiment.yaml`, [...always, ...lines].join('\n'));
    return new ExperimentFolder(path);
  }

  it('has the defaults that init gives', async () => {
    const { filter, increments } = await settingsWith();
    expect(typed().settings()).toMatchObject({ filter, increments });
  });

  it.each([
    ['increments: { incremental: false }', { increments: { incremental: false, smoothingWavenumber: 8 } }],
    [
      'filter: { localisation: { cutoff: 1000000 } }',
      { filter: { relaxToPriorSpread: 0.9, localisation: { cutoff: 1e6 } } },
    ],
    ['filter: { preset: noaa-neuralgcm }', { filter: { relaxToPriorSpread: 0.85 } }],
    ['timing: { lengthHours: 3 }', { increments: { incremental: false } }],
  ])('does as "%s" says', (line, wanted) => {
    expect(typed([line]).settings()).toMatchObject(wanted);
  });

  it('turns the smoothing off with null', () => {
    expect(typed(['increments: { smoothingWavenumber: null }']).settings().increments).toEqual({ incremental: true });
  });

  it('opens without its checkpoint', () => {
    expect(typed([], 'absent.pkl').settings().increments).toEqual({ incremental: true });
  });

  it('warns when it runs without the incremental update', async () => {
    const lines = ['timing: { lengthHours: 1 }', 'members: 2', 'cycles: 1', 'firstGuess: { files: [../era5.nc] }'];
    expect(warningsIn(await eventsOf(typed(lines)))).toContainEqual(expect.stringMatching(/diverge.*an even timing/));
  });
});

it('adds nothing to a file that init wrote, even after a change of method', async () => {
  const set = ['increments.smoothingWavenumber=null', 'filter.method=ETKF'];
  const folder = await createExperiment(scratch('made'), { model, initial: [era5], set }, () => {});
  const { increments, filter } = editSettings(folder, [{ path: ['filter'], value: { method: 'LETKF' } }]);
  expect([increments, filter.localisation.cutoff]).toEqual([{ incremental: true }, 3_000_000]);
});

it.each([
  ['LETKF', 0.94],
  ['lnetf', 1],
])('gives the twin example with %s the forgetting factor %s', async (method, forgettingFactor) => {
  const request = { example: 'twin', set: [`filter.method=${method}`] };
  expect((await checkExperiment(scratch('new'), request, () => {})).filter).toMatchObject({ forgettingFactor });
});
