import { beforeAll, expect, it } from 'vitest';
import { branchExperiment } from '../../../src/engine/experiment/branch.ts';
import { checkExperiment } from '../../../src/engine/experiment/create.ts';
import { methodWarning, withMethod } from '../../../src/engine/experiment/settings/method-change.ts';
import { weatherFilterSchema } from '../../../src/engine/experiment/settings/weather-filter.ts';
import { METHODS, nameOf } from '../../../src/engine/filters/methods.ts';
import { eventsOf, tinyTwin } from '../../support/experiments.ts';
import { at } from '../../support/feeds.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const planned = (request) => checkExperiment(scratch('planned'), request, () => {});
const moist = (...set) => planned({ start: '2001-01-15', set: ['model.physics=moist', ...set] });

let twin;
beforeAll(async () => {
  twin = await tinyTwin(scratch('twin'), { cycles: 1, set: ['model.physics=dry'] });
  await eventsOf(twin);
});

it("leaves the twin's forgetting factor out of a branch to the LNETF, unless it is asked for", async () => {
  const warnings = [];
  const filterOf = async (name, ...set) =>
    (await branchExperiment(twin, scratch(name), { cycle: 'last', set }, (text) => warnings.push(text))).settings()
      .filter;
  const safe = await filterOf('safe', 'filter.method="lnetf"');
  expect(safe).toMatchObject({ forgettingFactor: 1, relaxToPriorSpread: 0.5, localisation: { cutoff: 1_500_000 } });
  expect(warnings).toEqual([expect.stringContaining('filter.forgettingFactor was tuned for LETKF')]);
  const asked = await filterOf('asked', 'filter.forgettingFactor=0.9', 'filter.method=LNETF');
  expect([safe, asked].map(methodWarning)).toEqual([undefined, expect.stringContaining('of 0.9 may')]);
  expect(await filterOf('serial', 'filter.method=ENSRF')).toMatchObject({ forgettingFactor: 0.94 });
});

it("can change from the moist model's filter to every other method", async () => {
  const { filter } = await moist();
  const changed = (method) => weatherFilterSchema.parse(withMethod(filter, method));
  const names = METHODS.map(nameOf);
  expect(names.map((method) => changed(method).method)).toEqual(names);
  expect(changed('LESTKF').localisation).toEqual(filter.localisation);
  expect(changed('LNETF').localisation).toEqual(weatherFilterSchema.parse({ method: 'LNETF' }).localisation);
});

it('gives the LNETF its own tuning in a new experiment, on a restart or not', async () => {
  const set = ['filter.method=LNETF'];
  for (const { filter } of [await moist(...set), await planned({ initial: [twin.cycleFile(at(0), 'restart')], set })]) {
    expect(filter).toMatchObject({ forgettingFactor: 1, localisation: { cutoff: 1_500_000 } });
    expect(filter.localisation.narrowing).toBeUndefined();
  }
});
