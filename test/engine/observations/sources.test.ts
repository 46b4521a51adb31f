import { expect, it } from 'vitest';
import { openSource, previewSource, sourceSchema } from '../../../src/engine/observations/sources.ts';
import { summariseTable } from '../../../src/engine/observations/summary.ts';
import { packageFile } from '../../../src/engine/paths.ts';
import { describeIf, needs, sharedFile } from '../../support/requirements.ts';

it('refuses a missing file unless the source is off', async () => {
  const rows = async (role) =>
    (await openSource(sourceSchema.parse({ name: 'a', path: 'gone.csv', role }), '.', expect.fail)).reports(
      0,
      Infinity,
    );
  await expect(rows('monitor')).rejects.toThrow(/gone.csv: no such file/);
  expect(await rows('off')).toHaveLength(0);
});

const tableAt = async (path) => (await previewSource({ name: 'a', path }, '.', expect.fail)).table;

it("keeps the example's monitored sites out of its assimilated ones", async () => {
  const [assimilated, monitored] = await Promise.all(
    ['reports.csv.gz', 'monitored.csv.gz'].map(async (name) => {
      const table = await tableAt(packageFile('resources', 'north-america-1995', name));
      return new Set(Array.from(table.latDeg, (lat, row) => `${lat} ${table.lonDeg[row]}`));
    }),
  );
  expect([...monitored].filter((site) => assimilated.has(site))).toEqual([]);
  expect(monitored.size / (assimilated.size + monitored.size)).toBeCloseTo(0.1, 2);
});

describeIf([needs.shared('observations/cases')], 'real files', () => {
  it.each([
    ['north_america_1995-03-18', 56_900, 1725, { duplicate: 10_253, missing_position: 10_953 }],
    ['global_1999-01-01', 17_887, 6048, { duplicate: 336 }],
  ])('%s is read as it is', async (name, rows, stations, problems) => {
    const table = await tableAt(sharedFile('observations/cases', name, 'reports.csv'));
    expect(summariseTable(table)).toMatchObject({ rows, stations, problems });
  });
});
