import { writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it } from 'vitest';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../../../src/engine/formats/netcdf/write.ts';
import { feedbackCsv } from '../../../src/engine/observations/writers/feedback-csv.ts';
import { feedbackFromDataset, feedbackToDataset } from '../../../src/engine/observations/feedback-netcdf.ts';
import { readReports } from '../../../src/engine/observations/readers/index.ts';
import { joinTables } from '../../../src/engine/observations/report-table.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ALTIMETER, batch, control, fatesOf, HUMIDITY, NOON } from './fixtures.ts';

const scratch = scratchFolder();
const feedback = control([
  batch([
    { station: '=SUM(A1)', reportedError: 1.2, reportType: 181 },
    { station: 'Zürich, "東"', latDeg: 47.38, variable: ALTIMETER, elevationM: 200, value: 1020.3 },
    { station: "'-1", variable: { name: '@dew', units: '°C' }, value: -3 },
  ]),
  batch([{ latDeg: NaN, value: 9999 }], { name: 'Prüfung', role: 'monitor' }),
]);
const stored = (dataset) => readNetcdf('feedback.nc', Buffer.concat([...encodeNetcdf(dataset)]));

describe('as NetCDF', () => {
  it.each([
    ['rows', feedback],
    ['no rows', control([batch([])])],
    ['no sources', control([])],
  ])('comes back unchanged with %s', (_, original) => {
    expect(feedbackFromDataset(stored(feedbackToDataset(original)))).toEqual(original);
  });

  it('knows fates by name, not by code', () => {
    const dataset = feedbackToDataset(control([batch([{}])]));
    dataset.variables.fate.attributes.flag_meanings = 'thinned assimilated';
    expect(fatesOf(feedbackFromDataset(stored(dataset)))).toEqual(['thinned']);
    dataset.variables.fate.attributes.flag_meanings = 'new_check';
    expect(() => feedbackFromDataset(stored(dataset))).toThrow(/feedback.nc: .*"new_check".*Update/);
  });

  it('refuses another version, and codes without names', () => {
    const dataset = feedbackToDataset(feedback);
    expect(() => feedbackFromDataset(stored({ ...dataset, attributes: { format_version: 2 } }))).toThrow(/format 1/);
    dataset.variables.station.attributes.table = '["A"]';
    expect(() => feedbackFromDataset(stored(dataset))).toThrow(/codes of "station"/);
  });
});

describe('as CSV', () => {
  const text = [...feedbackCsv([{ timeMs: NOON, feedback }])].join('');

  it('opens with the agreed columns', () => {
    expect(text).toMatch(
      /^time,station,lat,lon,elevation_m,variable,value,units,cycle,source,fate,observed,background,analysis,background_spread,error,/,
    );
  });

  it('keeps formulas as text and leaves unknowns empty', () => {
    const rows = parse(text, { columns: true });
    expect(rows[0]).toMatchObject({ station: "'=SUM(A1)", lon: '-100', cycle: '1995-03-18T12:00:00Z', error: '1.2' });
    expect(Number(rows[1].observed)).toBeCloseTo(996.37, 2);
    expect(rows[3]).toMatchObject({ source: 'Prüfung', fate: 'impossible_value', value: '9999', observed: '' });
  });

  it('gives every row a reason, and keeps the digits of small values', () => {
    const humid = control([batch([{ variable: HUMIDITY, pressureHpa: 300, value: 1.234567e-5 }, {}])]);
    const rows = parse([...feedbackCsv([{ timeMs: NOON, feedback: humid }])].join(''), { columns: true, cast: true });
    expect(rows[0]).toMatchObject({ observed: 1.234567e-5, pressure_hpa: 300, reason: 'The model has no such field.' });
    expect(rows[1].reason).toMatch(/^Passed every check/);
  });

  it('is read back as the reports that it came from', async () => {
    writeFileSync(scratch('feedback.csv'), text);
    expect((await readReports(scratch('feedback.csv'), {}, expect.fail)).table).toEqual(joinTables([feedback]));
  });
});
