// The default settings on real reports, judged on sites that the filter never sees.
import { expect, it } from 'vitest';
import { cycled, feedbackOf } from '../support/cli.ts';
import { rms } from '../support/numbers.ts';
import { describeIf, needs } from '../support/requirements.ts';
import { scratchFolder } from '../support/scratch.ts';
import { withholdTenth } from '../support/withheld.ts';

const scratch = scratchFolder();

async function withheldRows(name, start, cycles, rowsInFile) {
  await cycled(
    scratch(name),
    '--model',
    'builtin',
    '--start',
    start,
    '--cycles',
    cycles,
    ...withholdTenth(name, scratch(name)),
  );
  const rows = await feedbackOf(scratch(name));
  expect(rows).toHaveLength(rowsInFile);
  // A cold start must not throw good reports away.
  expect(rows.filter(({ fate }) => fate === 'background_check').length).toBeLessThan(0.02 * rows.length);
  const rejected = rows.filter(({ fate }) => fate === 'background_check' || fate === 'buddy_check');
  const wrong = rejected.filter((row) => Math.abs(row.observed - row.analysis) > 3 * row.assigned_error);
  expect(wrong.length).toBeGreaterThan(0.8 * rejected.length);
  return rows.filter(({ fate }) => fate === 'monitored');
}

describeIf([needs.shared('observations'), needs.native()], 'real reports', () => {
  it('of North America on 18 March 1995', async () => {
    const rows = await withheldRows('north_america_1995-03-18', '1995-03-18T00:00Z', 5, 56_900);
    const misfit = (from, column) =>
      rms(rows.filter(({ cycle }) => cycle >= from).map((row) => row.observed - row[column]));
    const [oma, omb] = [misfit('1995-03-18T06', 'analysis'), misfit('1995-03-18T12', 'background')];
    console.log(`RMS O-A ${oma.toFixed(2)} hPa, O-B ${omb.toFixed(2)} hPa`);
    expect(oma).toBeLessThanOrEqual(2);
    // The bound is less than a tenth above the figure in docs/results.md.
    expect(omb).toBeLessThanOrEqual(2.95);
  });

  it('of the globe on 1 January 1999', async () => {
    const rows = await withheldRows('global_1999-01-01', '1999-01-01T06:00Z', 1, 17_887);
    const median = rows.map((row) => Math.abs(row.observed - row.analysis)).sort((a, b) => a - b)[rows.length >> 1];
    console.log(`median |O-A| ${median.toFixed(2)} hPa`);
    expect(median).toBeLessThanOrEqual(1.3);
  });
});
