// The trained toy checkpoint in the cycle, with 20 members.
import { expect, it } from 'vitest';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { cycled, feedbackOf, windlass } from '../support/cli.ts';
import { fieldScores, needsScoring, realWeather } from '../support/real-weather.ts';
import { describeIf, needs, sharedFile } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { besidePersistence, withholdTenth } from '../support/withheld.ts';

const scratch = scratchFolder();
const MODEL = ['--model', sharedFile('neuralgcm/tl63_stochastic_mini.pkl')];
const ENSEMBLE = [...MODEL, '--initial', sharedFile('neuralgcm/era5_tl31_19590102T00.nc'), '--members', 20];
const settings = (...set) => set.flatMap((one) => ['--set', one]);
/** Turns off all that copes with an imperfect model. */
const PLAIN = settings(
  'quality.backgroundCheckSigmas=3.2',
  ...['modelError', 'adaptiveInflation', 'quality.superobKm', 'quality.leastErrorOverSpread'].map(
    (key) => `${key}=null`,
  ),
);

describeIf(
  [needs.shared('neuralgcm'), needs.shared('observations'), needs.program('grib_ls')],
  'the toy checkpoint',
  () => {
    it('forecasts two days from a GFS state', async () => {
      const gfs = sharedFile('observations/grids/gfs_2011011012_f120_2p5.grib2');
      await windlass('forecast', ...MODEL, '--initial', gfs, '--hours', 48, '--every', 24, '--out', scratch('gfs.nc'));
      const { variables } = readNetcdf(scratch('gfs.nc'));
      const within = (name, least, most) => variables[name].values.every((value) => value > least && value < most);
      expect(within('mean_sea_level_pressure', 93_000, 107_000)).toBe(true);
      expect(within('u_component_of_wind', -130, 130)).toBe(true);
    });

    it('beats a free ensemble in a twin experiment', async () => {
      const twin = ['--example', 'twin', '--cycles', 12, ...ENSEMBLE, ...PLAIN];
      const filtered = (await cycled(scratch('twin'), ...twin)).at(-1).trueError.analysis;
      const free = (await cycled(scratch('free'), ...twin, '--set', 'twin.role=monitor')).at(-1).trueError.analysis;
      console.table({ filtered, free });
      for (const key of Object.keys(free)) expect(filtered[key], key).toBeLessThan(free[key]);
    });

    it("fits real reports better over the dynamics' orography than over the raw one", async () => {
      const sources = withholdTenth('north_america_1995-03-18', scratch('reports'));
      const cycles = await cycled(scratch('real'), ...ENSEMBLE, '--start', '1995-03-18', '--cycles', 5, ...sources);
      const fits = cycles.map(({ departures }) => departures.monitored);
      console.table(fits, ['rmsOmbHpa', 'rmsOmbRawOrographyHpa', 'rmsOmaHpa']);
      console.log(besidePersistence(await feedbackOf(scratch('real')), '1995-03-18T12'));
      for (const { rmsOmbHpa, rmsOmbRawOrographyHpa } of fits) expect(rmsOmbHpa).toBeLessThan(rmsOmbRawOrographyHpa);
    });
  },
);

describeIf([needs.shared('neuralgcm'), ...needsScoring()], 'the toy checkpoint in a week of December', () => {
  const reports = realWeather('era5_2025-12-01', 'pseudo_reports.csv.gz');
  async function scoresWith(name, ...more) {
    const period = ['--start', '2025-12-01T00:00Z', '--cycles', 28, '--obs', reports];
    await cycled(scratch(name), ...ENSEMBLE, ...period, ...settings('retention.restarts=1'), ...more);
    return fieldScores(scratch(name), 16);
  }

  it('forecasts better for learning its error', async () => {
    const plain = await scoresWith('plain', ...PLAIN);
    const learning = await scoresWith('learning');
    for (const region of ['north', 'tropics'])
      expect(learning[region].background, region).toBeLessThan(plain[region].background);
  });
});
