// The default model with the default settings, against the real atmosphere. docs/results.md has the figures.
import { expect, it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { modelSchema } from '../../src/engine/models/kinds.ts';
import { createModel } from '../../src/engine/models/settings.ts';
import { cycled, feedbackOf, statusOf, windlass } from '../support/cli.ts';
import { freeYear } from '../support/observed-climate.ts';
import { fieldScores, needsScoring, realWeather, reportScores } from '../support/real-weather.ts';
import { describeIf, sharedFile } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { besidePersistence, withholdTenthOf } from '../support/withheld.ts';

const scratch = scratchFolder();
const run = (name, start, cycles, ...sources) =>
  cycled(scratch(name), '--set', 'retention.restarts=1', '--start', start, '--cycles', cycles, ...sources);

/** These cases are sound, so they may raise no red alert. */
async function expectNoRedAlert(name) {
  const { alerts } = await statusOf(scratch(name));
  console.log(name, alerts);
  expect.soft(alerts.filter(({ severity }) => severity === 'red')).toEqual([]);
}

describeIf(needsScoring(), 'on the real atmosphere', () => {
  it('a free year has the observed climate', async () => {
    const settings = modelSchema.parse({ kind: 'builtin', physics: 'moist', levels: 12 });
    const year = freeYear(await createModel(settings, 1, await useDevice()));
    console.log(year);
    for (const month of [year.january, year.july]) {
      expect.soft(month.temperatureK).toBeLessThan(3);
      expect.soft(month.windMPerS).toBeLessThan(4);
      expect.soft(month.pressureHpa).toBeLessThan(4);
    }
    expect(year.rainMmPerDay).toBeGreaterThan(2.2);
    expect(year.rainMmPerDay).toBeLessThan(3.3);
    expect(year.fastestWind).toBeLessThan(130);
  });

  it('December 2025 is analysed from pressures alone, and does not drift in 46 days', async () => {
    const folder = scratch('december');
    await run('december', '2025-12-01T00:00Z', 112, '--obs', realWeather('era5_2025-12-01', 'pseudo_reports.csv.gz'));
    const scores = await fieldScores(folder, 56);
    expect.soft(scores.north.analysis).toBeLessThanOrEqual(1.35);
    for (const [region, most] of Object.entries({ north: 2.1, tropics: 1.2, south: 4.2 })) {
      const { background, persisted, spread } = scores[region];
      expect.soft(background, region).toBeLessThanOrEqual(Math.min(most, persisted));
      expect.soft(spread / background, region).toBeGreaterThanOrEqual(0.7);
      expect.soft(spread / background, region).toBeLessThanOrEqual(1.4);
    }

    await windlass('run', folder, '--cycles', 184);
    const later = await fieldScores(folder, 128);
    for (const [region, { background }] of Object.entries(later))
      expect.soft(background, region).toBeLessThan(1.2 * scores[region].background);
    const masses = (await statusOf(folder)).cycles.slice(56).map((cycle) => cycle.meanSurfacePressureHpa.analysis);
    expect(Math.max(...masses) - Math.min(...masses)).toBeLessThan(1);
    await expectNoRedAlert('december');
  });

  it('February 2019 beats persistence at withheld stations, and improves the winds aloft', async () => {
    const file = (name) => realWeather('global_2019-02-17', `${name}.csv.gz`);
    const stations = withholdTenthOf(file('reports'), scratch('february'));
    await run(
      'february',
      '2019-02-17T06:00Z',
      15,
      ...stations,
      '--obs',
      file('reports_us'),
      '--monitor',
      file('soundings'),
    );
    const { station_pressure: pressure, temperature, wind } = await reportScores(scratch('february'), 7);
    expect.soft(pressure.background).toBeLessThanOrEqual(Math.min(2.2, pressure.persisted));
    expect.soft(pressure.analysis).toBeLessThanOrEqual(1.5);
    expect.soft(temperature.analysis).toBeLessThanOrEqual(4.5);
    expect.soft(wind.analysis).toBeLessThanOrEqual(Math.min(9.5, wind.background));
    await expectNoRedAlert('february');
  });

  it.each([
    [
      'March 1995',
      sharedFile('observations/cases/north_america_1995-03-18/reports.csv'),
      '1995-03-18T00:00Z',
      5,
      '1995-03-18T12',
    ],
    ['April 2026', realWeather('western_usa_2026-04-12', 'reports.csv.gz'), '2026-04-12T06:00Z', 28, '2026-04-14'],
  ])('%s beats persistence at withheld stations', async (name, path, start, cycles, from) => {
    await run(name, start, cycles, ...withholdTenthOf(path, scratch(name)));
    const scores = besidePersistence(await feedbackOf(scratch(name)), from);
    console.log(name, scores);
    expect(scores.background).toBeLessThan(scores.persisted);
    await expectNoRedAlert(name);
  });
});
