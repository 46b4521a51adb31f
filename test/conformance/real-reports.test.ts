// Real reports, judged on sites that the filter never sees.
import { expect, it } from 'vitest';
import { cycled, feedbackOf, statusOf } from '../support/cli.ts';
import { rms } from '../support/numbers.ts';
import { describeIf, needs, sharedFile } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { besidePersistence, withholdTenth } from '../support/withheld.ts';

const scratch = scratchFolder();

async function dryRows(name, start, cycles, rowsInFile) {
  const period = ['--start', start, '--cycles', cycles];
  await cycled(scratch(name), '--set', 'model.physics=dry', ...period, ...withholdTenth(name, scratch(name)));
  const rows = await feedbackOf(scratch(name));
  expect(rows).toHaveLength(rowsInFile);
  // A cold start must not throw good reports away.
  expect(rows.filter(({ fate }) => fate === 'background_check').length).toBeLessThan(0.02 * rows.length);
  const rejected = rows.filter(({ fate }) => fate === 'background_check' || fate === 'buddy_check');
  const wrong = rejected.filter((row) => Math.abs(row.observed - row.analysis) > 3 * row.assigned_error);
  expect(wrong.length).toBeGreaterThan(0.8 * rejected.length);
  return rows;
}

const monitored = (rows) => rows.filter(({ fate }) => fate === 'monitored');

describeIf([needs.shared('neuralgcm'), needs.native()], 'the default model', () => {
  // The members of a cold start come from a chaotic run, so they and their score differ between processors.
  it('keeps its score on the example of 18 March 1995, from a state of January 1959', async () => {
    const initial = ['--initial', sharedFile('neuralgcm/era5_tl31_19590102T00.nc')];
    await cycled(scratch('example'), '--example', 'north-america-1995', ...initial);
    const scores = besidePersistence(await feedbackOf(scratch('example')), '1995-03-18T12');
    console.log('moist', scores);
    // Both bounds are less than a tenth above the figures in docs/results.md.
    expect(scores.background).toBeLessThan(scores.persisted);
    expect(scores.analysis).toBeLessThan(1.07);
    expect((await statusOf(scratch('example'))).alerts.filter(({ severity }) => severity === 'red')).toEqual([]);
  });
});

describeIf([needs.shared('observations'), needs.native()], 'the dry model on real reports', () => {
  it('of North America on 18 March 1995', async () => {
    const rows = await dryRows('north_america_1995-03-18', '1995-03-18T00:00Z', 5, 56_900);
    const misfit = (from, column) =>
      rms(
        monitored(rows)
          .filter(({ cycle }) => cycle >= from)
          .map((row) => row.observed - row[column]),
      );
    const [oma, omb] = [misfit('1995-03-18T06', 'analysis'), misfit('1995-03-18T12', 'background')];
    console.log('dry', { oma, omb }, besidePersistence(rows, '1995-03-18T12'));
    expect(oma).toBeLessThanOrEqual(2);
    expect(omb).toBeLessThanOrEqual(2.95);
  });

  it('of the globe on 1 January 1999', async () => {
    const rows = await dryRows('global_1999-01-01', '1999-01-01T06:00Z', 1, 17_887);
    const median = monitored(rows)
      .map((row) => Math.abs(row.observed - row.analysis))
      .sort((a, b) => a - b)[monitored(rows).length >> 1];
    console.log(`median |O-A| ${median.toFixed(2)} hPa`);
    expect(median).toBeLessThanOrEqual(1.3);
  });
});
