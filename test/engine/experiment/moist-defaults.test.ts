import { expect, it } from 'vitest';
import { checkExperiment } from '../../../src/engine/experiment/create.ts';
import { SettingsText } from '../../../src/engine/experiment/settings/file.ts';
import { modelSchema } from '../../../src/engine/models/kinds.ts';
import { canContinue, modelLabel } from '../../../src/engine/models/settings.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const planned = (...set) => checkExperiment(scratch('new'), { start: '2020-01-01', set }, () => {});
const MOIST = 'model.physics=moist';

it('gives a new experiment the moist model with its own defaults, and the dry model none of them', async () => {
  expect(await planned()).toMatchObject({
    members: 80,
    model: { physics: 'moist', levels: 12 },
    filter: { localisation: { narrowing: { weightSum: 45 } } },
    quality: { superobKm: 120 },
    modelError: { learningDays: 15 },
    adaptiveInflation: { most: 1.1 },
  });
  const dry = await planned('model.physics=dry');
  expect([dry.members, dry.model.levels]).toEqual([40, 10]);
  expect([dry.modelError, dry.adaptiveInflation, dry.quality.superobKm]).toEqual([undefined, undefined, undefined]);
});

it("lets the user's settings win, and null turn a default off", async () => {
  const own = await planned(MOIST, 'members=10', 'model.levels=8', 'modelError=null', 'quality.superobKm=null');
  expect([own.members, own.model.levels, own.modelError, own.quality.superobKm]).toEqual([10, 8, undefined, undefined]);
  expect(own.adaptiveInflation).toBeDefined();
});

it('leaves out a default that the method cannot take', async () => {
  const { filter } = await planned(MOIST, 'filter.method=ENSRF');
  expect(filter).toMatchObject({ relaxToPriorSpread: 0.9, localisation: { cutoff: 3_000_000 } });
  expect(filter.localisation.narrowing).toBeUndefined();
});

it('gives the same defaults to a typed file', async () => {
  const typed = new SettingsText('start: 2020-01-01\nmodel:\n  physics: moist\n', scratch('experiment.yaml'));
  expect(typed.settings()).toEqual(await planned(MOIST));
});

it('keeps the dry model for a stored file that names no physics', () => {
  const { model, members } = new SettingsText('start: 2020-01-01\n', scratch('experiment.yaml')).settings();
  expect([modelLabel(model), members]).toEqual(['built-in T42 L10', 40]);
});

it('lets a stored ensemble go on under its own physics only, whether or not that is named', () => {
  const [unnamed, dry, moist] = [undefined, 'dry', 'moist'].map((physics) =>
    modelSchema.parse({ kind: 'builtin', physics }),
  );
  expect([canContinue(unnamed, dry), canContinue(dry, unnamed), canContinue(unnamed, moist)]).toEqual([
    true,
    true,
    false,
  ]);
});
