// Every method in the cycle, on a small twin.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createExperiment } from '../../../src/engine/experiment/create.ts';
import { METHODS, nameOf } from '../../../src/engine/filters/methods.ts';
import { runExperiment } from '../../../src/engine/run/run.ts';
import { rms } from '../../support/numbers.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
const SMALL = ['model.physics=dry', 'model.truncation=21', 'model.levels=5', 'twin.stations=200'];
let made = 0;

const create = (set, example = 'twin') =>
  createExperiment(scratch(String(made++)), { example, members: 6, cycles: 2, set }, () => {});

async function cycled(...set) {
  const folder = await create([...SMALL, ...set]);
  await runExperiment(folder, { tasks: 1 });
  return folder;
}

const lastOf = (folder) => {
  const timeMs = folder.cycleTimes().at(-1);
  return { record: folder.record(timeMs), variables: folder.analysis(timeMs).variables };
};

const levelSizes = ({ values }) =>
  [0, 1, 2, 3, 4].map((k) => rms(values.subarray((k * values.length) / 5, ((k + 1) * values.length) / 5)));

it.each(METHODS.map(nameOf))('%s completes two cycles with nothing but its name', async (name) => {
  const folder = await cycled(`filter.method=${name.toLowerCase()}`);
  const { record, variables } = lastOf(folder);
  const { rmsOmaHpa, rmsOmbHpa } = folder.record(folder.cycleTimes()[0]).departures.assimilated;
  expect(folder.cycleTimes()).toHaveLength(2);
  expect(Object.keys(variables).filter((key) => !variables[key].values.every(Number.isFinite))).toEqual([]);
  expect(record.spread.analysis.surfacePressureHpa).toBeGreaterThan(0);
  // The particle filter's few copies of members need not lie nearer the reports than the mean of all did.
  if (name !== 'PF') expect(rmsOmaHpa).toBeLessThan(rmsOmbHpa);
  expect('inflation' in variables).toBe(true);
  expect('effective_ensemble_size' in variables).toBe(/NETF|PF/.test(name));
  expect('hybrid_weight' in variables).toBe(name === 'LKNETF');
});

it('localises in the vertical, from reports at the ground', async () => {
  const { variables } = lastOf(await cycled('filter.localisation.vertical.cutoff=1'));
  const [top, , , , bottom] = levelSizes(variables.temperature_increment);
  expect(top).toBeLessThan(1e-4);
  expect(bottom).toBeGreaterThan(0.05);
});

it("gives the reports that NOAA's filter skips their own fate", async () => {
  const { record } = lastOf(await cycled('filter.preset=noaa-neuralgcm', 'filter.skipAbove=0.7'));
  expect(record.departures.fates.skipped).toBeGreaterThan(0);
  expect(record.departures.assimilated.count).toBe(record.departures.fates.assimilated);
});

it('leaves more spread when the reports have correlated errors', async () => {
  const fit = async (...set) => {
    const folder = await create([...SMALL.slice(0, 3), ...set], 'north-america-1995');
    await runExperiment(folder, { tasks: 1, cycles: 1 });
    return lastOf(folder).record.departures.assimilated.analysisSpreadHpa;
  };
  const unrelaxed = 'filter.relaxToPriorSpread=0';
  expect(await fit(unrelaxed, 'sources.0.errorCorrelation.lengthM=2e6')).toBeGreaterThan(1.1 * (await fit(unrelaxed)));
});

describe('a smoother', () => {
  const SMOOTHER = [...SMALL, 'filter.smootherLag=2'];
  const filesOf = (folder) => {
    const last = join(folder.cyclesFolder, readdirSync(folder.cyclesFolder).sort().at(-1));
    const names = readdirSync(last).filter((name) => name.endsWith('.nc'));
    return new Map(names.map((name) => [name, readFileSync(join(last, name))]));
  };

  it('writes its lagged analyses, with the same bits when resumed on other tasks', async () => {
    const [unbroken, resumed] = [await create(SMOOTHER), await create(SMOOTHER)];
    await runExperiment(unbroken, { tasks: 1, cycles: 3 });
    for (const cycles of [2, 3]) await runExperiment(resumed, { tasks: 2, cycles });
    const again = filesOf(resumed);
    expect([...filesOf(unbroken)].filter(([name, bytes]) => !bytes.equals(again.get(name)))).toEqual([]);

    const [first, second, third] = unbroken.cycleTimes();
    expect(existsSync(unbroken.cycleFile(second, 'smoothed-2'))).toBe(false);
    const [filtered, once, twice] = [
      unbroken.analysis(first),
      unbroken.smootherFile(second, 'smoothed-1'),
      unbroken.smootherFile(third, 'smoothed-2'),
    ].map(({ variables }) => variables);
    expect(twice.time.values).toEqual(filtered.time.values);
    expect(once.temperature_background_spread.values).toEqual(filtered.temperature_spread.values);
    expect(twice.temperature_background_spread.values).toEqual(once.temperature_spread.values);
    expect(rms(twice.temperature_spread.values)).toBeLessThan(rms(once.temperature_spread.values));
  });
});

it.each([
  [['filter.method=ETKF', 'filter.localisation.cutoff=1e6'], 'filter.localisation: ETKF has no such option'],
  [['filter.method=KF'], 'filter.method: expected SEIK'],
  [['filter.preset=none'], 'filter.preset: expected noaa-neuralgcm'],
  [['filter.errorModel=full'], 'errorCorrelation.lengthM'],
  [['staticCovariance.pressureHpa=2'], 'staticCovariance: only'],
])('refuses %j', (set, message) => expect(create(set)).rejects.toThrow(message));

it.each([
  ['filter.method=7', 'filter.variant=fixedCovariance'],
  ...['ensembleESTKF', 'ensembleLESTKF', 'hybridESTKF', 'hybridLESTKF'].map((variant) => [
    'filter.method=200',
    `filter.variant=${variant}`,
  ]),
])('gives %s with %s only the defaults that it takes', async (...set) => {
  expect((await create(set)).settings().filter.variant).toBe(set[1].split('=')[1]);
});
