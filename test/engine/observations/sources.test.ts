import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { readReportFile } from '../../../src/engine/observations/readers/index.ts';
import { reportCsv } from '../../../src/engine/observations/report-csv.ts';
import { openSource, sourceSchema } from '../../../src/engine/observations/sources.ts';
import { summariseTable } from '../../../src/engine/observations/summary.ts';
import { packageFile } from '../../../src/engine/paths.ts';
import { describeIf, needs, sharedFile } from '../../support/requirements.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { batch, NOON } from './fixtures.ts';

const scratch = scratchFolder();
const open = (settings, warn = expect.fail) =>
  openSource(sourceSchema.parse({ name: 'a', ...settings }), scratch(), warn);
const csv = (...hours) =>
  [...reportCsv(batch(hours.map((hour) => ({ timeMs: NOON + hour * HOUR_MS, station: `H${hour}` }))).table)].join('');

it('reads a folder once, and serves windows that include only their start', async () => {
  mkdirSync(scratch('day', 'late'), { recursive: true });
  writeFileSync(scratch('day', 'early.csv'), csv(-4, -3));
  writeFileSync(scratch('day', 'late', 'reports'), csv(3, 2));
  writeFileSync(scratch('day', 'notes.txt'), 'From the archive');
  writeFileSync(scratch('day', '.hidden.csv'), csv(0));
  const warnings = [];
  const source = await open({ path: 'day' }, (message) => warnings.push(message));
  rmSync(scratch('day'), { recursive: true });
  expect((await source.reports(NOON - 3 * HOUR_MS, NOON + 3 * HOUR_MS)).stationNames).toEqual(['H-3', 'H2']);
  expect(warnings).toEqual([expect.stringMatching(/^Skipped .*notes.txt/)]);
});

it('refuses a missing file unless the source is off, and a folder without reports', async () => {
  mkdirSync(scratch('empty'));
  await expect(open({ path: 'empty' })).rejects.toThrow(/empty: the folder holds no file of reports/);
  await expect(open({ path: 'gone.csv' })).rejects.toThrow(/gone.csv: no such file/);
  expect((await (await open({ path: 'gone.csv', role: 'off' })).reports(0, Infinity)).length).toBe(0);
});

it("keeps the example's monitored sites out of its assimilated ones", () => {
  const [assimilated, monitored] = ['reports.csv.gz', 'monitored.csv.gz'].map((name) => {
    const { table } = readReportFile(packageFile('resources', 'north-america-1995', name), {}, expect.fail);
    return new Set(Array.from(table.latDeg, (lat, row) => `${lat} ${table.lonDeg[row]}`));
  });
  expect([...monitored].filter((site) => assimilated.has(site))).toEqual([]);
  expect(monitored.size / (assimilated.size + monitored.size)).toBeCloseTo(0.1, 2);
});

describeIf([needs.shared('observations/cases')], 'real files', () => {
  it.each([
    ['north_america_1995-03-18', 56_900, 1725, { duplicate: 10_253, missing_position: 10_953 }],
    ['global_1999-01-01', 17_887, 6048, { duplicate: 336 }],
  ])('%s is read as it is', (name, rows, stations, problems) => {
    const { table } = readReportFile(sharedFile('observations/cases', name, 'reports.csv'), {}, expect.fail);
    expect(summariseTable(table)).toMatchObject({ rows, stations, problems });
  });
});
