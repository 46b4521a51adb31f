// A made-up variable is added to the table by one entry, and the other entries are put in reverse order.
import { writeFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, it, vi } from 'vitest';
import { QUANTITY_LABELS, SOURCE_ERROR_KEYS } from '../../../src/common/quantities.ts';
import { departureStatistics } from '../../../src/engine/diagnostics/departures.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../../../src/engine/formats/netcdf/write.ts';
import { feedbackFromDataset, feedbackToDataset } from '../../../src/engine/observations/feedback-netcdf.ts';
import { emptyEquivalents, Observer } from '../../../src/engine/observations/operator.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { checkBackground, screeningModelOf, screenReports } from '../../../src/engine/observations/quality-control.ts';
import { qualitySchema } from '../../../src/engine/observations/quality/settings.ts';
import { sourceQualitySchema } from '../../../src/engine/observations/quality/source-settings.ts';
import { twinSoundings } from '../../../src/engine/observations/twin.ts';
import { VARIABLES } from '../../../src/engine/observations/variables.ts';
import { dartText } from '../../../src/engine/observations/writers/dart.ts';
import { feedbackCsv } from '../../../src/engine/observations/writers/feedback-csv.ts';
import { writeIoda } from '../../../src/engine/observations/writers/ioda.ts';
import { exchangeableRows } from '../../../src/engine/observations/writers/rows.ts';
import { gridField, pointCount } from '../../../src/engine/sphere/grid.ts';
import { analysed, ATMOSPHERE, writeMembers } from '../../support/members.ts';
import {
  ALTIMETER,
  batch,
  control,
  DRY,
  fatesOf,
  flatGeometry,
  grid,
  NOON,
  reasonsOf,
  RELEASED_VARIABLES,
  SEA_LEVEL,
} from './fixtures.ts';
import { fileReader } from './reading.ts';

vi.mock('../../../src/engine/observations/variables/table.ts', async (original) => {
  const table = await original();
  const hazeTop = {
    kind: 'upperAir',
    code: table.VARIABLE_TABLE.length,
    name: 'haze_top',
    synonyms: ['hzt'],
    units: 'dam',
    unitFamily: {
      name: 'length',
      advice: 'dam or m',
      units: [
        [/^dam$/, 1],
        [/^m$/, 0.1],
      ],
      neverFill: [0, 5000],
    },
    possible: [0, 400],
    copyTolerance: 0.5,
    defaultErrors: { 1000: 4, 250: 8 },
    sourceError: { key: 'hazeErrorDam', description: 'The error of the top of the haze.' },
    operator: {
      fields: ['haze'],
      observe: (column, logSigma) => column.groundM / 10 - column.at('haze', 1) * logSigma,
      interpolates: null,
    },
    balancedAs: null,
    twin: null,
    shown: { label: 'Top of the haze', units: 'km', factor: 0.01 },
    siPerUnit: 10,
    dart: { platform: 'LIDAR', quantity: 'HAZE_CEILING' },
    ioda: { name: 'heightOfHaze', units: 'm' },
  };
  return { ...table, VARIABLE_TABLE: [hazeTop, ...table.VARIABLE_TABLE.toReversed()] };
});

const { read, readPath, scratch } = fileReader();
const HAZY = [...DRY, 'haze'];
const HEADER = 'time,station,lat,lon,elevation_m,variable,value,units,pressure_hpa';
const ROWS = [
  'A,40,-100,,hzt,999,m,500',
  'A,40,-100,,haze_top,100.3,dam,500',
  'B,-40,20,,haze_top,401,dam,500',
  'C,0,100,,haze_top,200,dam,250',
  'D,60,60,,haze_top,90,dam,',
  'E,10,10,,ozone,3,ppm,500',
];
/** Over ground at 300 m and 1000 hPa, with a haze of 100 on the middle level. */
const backgroundAt = (hpa) => 30 + 100 * Math.log(1000 / hpa);

/** Takes the rows from a CSV file through both stages of quality control, with the operator between them. */
async function feedbackOf({ source = {}, levelFields = HAZY } = {}) {
  const { table } = await read('haze.csv', [HEADER, ...ROWS.map((row) => `1995-03-18T12:00Z,${row}`)].join('\n'));
  const [geometry, quality] = [flatGeometry(300), qualitySchema.parse({})];
  const { feedback, sources } = screenReports(
    [{ source: { name: 'lidars', role: 'assimilate', ...sourceQualitySchema.parse(source) }, table }],
    { analysisTimeMs: NOON, members: 2 },
    screeningModelOf({ geometry, levelFields }),
    quality,
  );
  const { probes, probeOfRow } = probesOf(table, levelFields);
  const haze = Float32Array.from([7, 100, 9].flatMap((value) => Array(pointCount(grid)).fill(value)));
  const fields = { logSurfacePressure: gridField(grid, () => Math.log(1e5)), levels: { temperature: haze, haze } };
  const equivalents = emptyEquivalents(probes.length);
  new Observer(probes, geometry, [NOON]).add(0, fields, equivalents);
  probeOfRow.forEach((probe, row) => (feedback.background[row] = equivalents.dynamics[probe] ?? NaN));
  feedback.backgroundSpread.fill(1);
  checkBackground(feedback, sources, quality);
  return feedback;
}

const reread = (feedback) =>
  feedbackFromDataset(readNetcdf('feedback.nc', Buffer.concat([...encodeNetcdf(feedbackToDataset(feedback))])));

describe('a variable that has nothing but its entry', () => {
  it('is read in its own units, and checked against its own limits, errors and operator', async () => {
    const feedback = await feedbackOf();
    expect(feedback.observed[0]).toBe(99.9);
    expect(feedback.background[0]).toBeCloseTo(backgroundAt(500), 3);
    expect(feedback.background[3]).toBeCloseTo(backgroundAt(250), 3);
    expect([feedback.error[0], feedback.error[3]]).toEqual([6, 8]);
    expect(fatesOf(feedback).join(' ')).toBe(
      'assimilated duplicate impossible_value background_check unsupported_variable unsupported_variable',
    );
  });

  it('is read from a column of its own', async () => {
    const { rows } = await read(
      'wide.csv',
      'time,station,lat,lon,level_hpa,hzt_m\n1995-03-18T12:00Z,A,40,-100,500,999',
    );
    expect(rows).toEqual(['1995-03-18T12:00:00Z,A,40,-100,,haze_top,99.9,dam,500']);
  });

  it("takes a source's error from its own setting and from no other", async () => {
    const others = { errorHpa: 50, temperatureErrorK: 50, windErrorMPerS: 50, humidityErrorKgPerKg: 50 };
    expect((await feedbackOf({ source: others })).error[0]).toBe(6);
    expect((await feedbackOf({ source: { ...others, hazeErrorDam: 2 } })).error[0]).toBe(2);
  });

  it('is set aside on a model that lacks its field', async () => {
    expect(reasonsOf(await feedbackOf({ levelFields: DRY }))[0]).toBe('not_in_model');
  });

  it('is set aside, with a warning, by an analysis of files', async () => {
    const rows = ['15,60,500,station_pressure,955,hPa', '15,60,,haze_top,100,dam,,500'];
    const { feedback, said } = await analysed(writeMembers(scratch('members'), ATMOSPHERE), rows);
    expect(feedback.map(({ fate }) => fate)).toEqual(['assimilated', 'unsupported_variable']);
    expect(said).toContain('haze_top at a level cannot be used: an analysis of files has no operator');
  });

  it('has statistics, and a label in the console', async () => {
    const { haze_top } = departureStatistics(await feedbackOf()).variables;
    expect(haze_top).toMatchObject({ units: 'dam', reports: 4, assimilated: { count: 1, error: 6 } });
    expect(haze_top.assimilated.meanOmb).toBeCloseTo(99.9 - backgroundAt(500), 3);
    expect(QUANTITY_LABELS.haze_top).toEqual({ label: 'Top of the haze', units: 'km', factor: 0.01 });
    expect(SOURCE_ERROR_KEYS).toContain('hazeErrorDam');
  });

  it('is stored under its code, and exported as CSV', async () => {
    const feedback = await feedbackOf();
    expect(feedbackToDataset(feedback).variables.variable.values[0]).toBe(VARIABLES.length - 1);
    expect(reread(feedback)).toEqual(feedback);
    const [first] = parse([...feedbackCsv([{ timeMs: NOON, feedback }])].join(''), { columns: true, cast: true });
    expect(first).toMatchObject({ variable: 'haze_top', units: 'dam', observed: 99.9, error: 6, fate: 'assimilated' });
  });

  it('is exported to DART and IODA in SI units, and read back from both', async () => {
    const rows = exchangeableRows([await feedbackOf()]).slice(0, 1);
    const text = [...dartText(rows)].join('');
    expect(text).toContain('LIDAR_HAZE_CEILING');
    expect(text).toContain('9.990000000000000E+2');
    writeFileSync(scratch('obs_seq.final'), text);
    await writeIoda(scratch('haze.nc4'), rows);
    for (const name of ['obs_seq.final', 'haze.nc4'])
      expect((await readPath(scratch(name))).rows).toEqual([expect.stringMatching(/,haze_top,99.9,dam,500,6$/)]);
  });
});

describe('the new entry and the order of the table', () => {
  it('leave feedback without the variable as it has always been stored', () => {
    const ozone = { name: 'ozone', units: 'ppm' };
    const released = RELEASED_VARIABLES.map(([, name, units]) => ({ name, units }));
    const feedback = control([batch([...released, ozone].map((variable) => ({ variable, pressureHpa: 500 })))]);
    const { values, attributes } = feedbackToDataset(feedback).variables.variable;
    expect([...values]).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(attributes.table).toBe(JSON.stringify([...released, ozone]));
    expect(reread(feedback)).toEqual(feedback);
  });

  it("do not change which of a report's pressures is used", () => {
    const feedback = control([batch([{ variable: SEA_LEVEL }, {}, { variable: ALTIMETER }])]);
    expect(fatesOf(feedback)).toEqual(['superseded', 'assimilated', 'superseded']);
  });

  it("do not change a twin's soundings", () => {
    const { variable } = twinSoundings([{ name: 'S', lonDeg: 0, latDeg: 0, elevationM: 0 }], [NOON], HAZY);
    expect([...new Set(variable)]).toEqual([3, 4, 5]);
  });
});
