import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { InputError } from '../../../src/engine/errors.ts';
import { readReports } from '../../../src/engine/observations/readers/index.ts';
import { reportCsv } from '../../../src/engine/observations/writers/report-csv.ts';
import { scratchFolder } from '../../support/scratch.ts';

const path = scratchFolder()('reports.csv');
const HEADER = 'time,station,lat,lon,elevation_m,variable,value,units';
const ROWS = [
  '1995-03-18T06:00:00Z,Zürich,47.38,8.57,556,station_pressure,951.3,hPa',
  '1995-03-02T13:05:00Z,BOS,42.37,-71.03,1524,altimeter_setting,1015.917,hPa',
];
const CLEAN = `${[HEADER, ...ROWS].join('\n')}\n`;

async function read(content, settings = {}) {
  writeFileSync(path, content);
  const warnings = [];
  const file = await readReports(path, settings, (message) => warnings.push(message));
  return { ...file, warnings, text: [...reportCsv(file.table)].join('') };
}
const withTimes = (first, second) => CLEAN.replace(/1995-03-18\S+?Z/, first).replace(/1995-03-02\S+?Z/, second);
const semicolons = CLEAN.replaceAll(',', ';').replaceAll('.', ',');

it.each([
  ['no change', CLEAN],
  ['gzip', gzipSync(CLEAN)],
  ['UTF-16 and tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['semicolons and decimal commas', `sep=;\n${semicolons}`],
  ['grouped thousands', semicolons.replace('1015', '1 015').replace('1524', '1.524')],
  ['quotes and blanks', CLEAN.replace(/[^,\n]+/g, ' "$&" ')],
  ['titles, blank rows and comments', `Station "pressures\n\n${HEADER}\n,,,\n# checked\n${ROWS.join('\n\n')}`],
  ['a repeated header', [HEADER, ROWS[0], `\ufeff${HEADER}`, ROWS[1]].join('\n')],
  ['an index column', CLEAN.replace(/^(?=.)/gm, '7,').replace('7,', ',')],
  [
    'synonyms',
    CLEAN.replace(HEADER, 'Valid (UTC),ICAO,LATITUDE,Long,Height [m],Parameter,Pressure,Unit').replace(
      'altimeter_setting',
      'QNH',
    ),
  ],
  ['Pa and inHg', CLEAN.replace('951.3,hPa', '95130,Pa').replace('1015.917,hPa', '30.00,inHg')],
  ['the unit in the header', CLEAN.replace('value,units', 'Value (mb)').replaceAll(',hPa', '')],
  ['longitudes to 360', CLEAN.replace('-71.03', '288.97')],
  ['hemispheres', CLEAN.replace('42.37,-71.03', '42.37°N,71.03 W')],
  ['days first', withTimes('18/03/1995 06:00', '02/03/1995 13:05')],
  ['months first', withTimes('3/18/1995 6:00 AM', '3/2/1995 1:05:00 PM')],
  ['points and names in dates', withTimes('"Mar 18, 1995 07:00 +01:00"', '2.3.1995 13:05')],
  ['date and time apart', withTimes('1995/03/18,0600', '2-Mar-1995,13:05').replace('time', 'date,time')],
])('reads a table with %s', async (_, content) => {
  expect(await read(content)).toMatchObject({ text: CLEAN, warnings: [] });
});

it('converts feet', async () => {
  expect((await read(CLEAN.replace('elevation_m', 'elev_ft').replace('1524', '5000'))).table.elevationM[1]).toBe(1524);
});

it('takes fill values as missing only where they cannot be meant', async () => {
  const rows = ['-99.99,-99.99,9999,slp,M,', 'NA,-9999,999,slp,-9999,Pa'].map((row) => `1995031806,A,${row}`);
  const { table } = await read([HEADER, ...rows].join('\n'));
  expect([table.latDeg, table.lonDeg, table.elevationM, table.value].map((column) => [...column])).toEqual([
    [NaN, NaN],
    [-99.99, NaN],
    [NaN, 999],
    [NaN, NaN],
  ]);
});

it('keeps other variables as they are', async () => {
  const text = `${CLEAN}1995-03-18T06:00:00Z,BOS,42.37,-71.03,9,dew_point,28,F\n`;
  expect((await read(text)).text).toBe(text);
});

it.each([
  ['a code page', Buffer.from(CLEAN, 'latin1'), /line 2: .*windows-1252/],
  ['metres', CLEAN.replace('elevation_m', 'elevation'), /line 1: .*read as metres/],
])('says when it assumes %s', async (_, content, warning) => {
  expect(await read(content)).toMatchObject({ text: CLEAN, warnings: [expect.stringMatching(warning)] });
});

describe('a bad row', () => {
  it.each([
    [ROWS[0].replace('03-18', '02-30'), /time "1995-02-30/],
    [ROWS[0].replace('1995-03-18T', '18/03/95 '), /full year/],
    [ROWS[0].replace('951.3', '95l.3'), /value "95l.3"/],
    [ROWS[0].replace('951.3', '951,3'), /9 cells/],
    [ROWS[0].replace('47.38', '47.38E'), /latitude/],
    [ROWS[0].replace('hPa', 'K'), /"K" is not a unit/],
    [ROWS[0].replace('hPa', ''), /no unit/],
    [ROWS[0].replace('Z,', 'Z,"'), /quote/],
    [ROWS[0].slice(0, 30), /3 cells/],
  ])('%s is named and the rest is read', async (row, reason) => {
    const { text, badRows, warnings } = await read([HEADER, ROWS[0], row, ROWS[1]].join('\n'));
    expect({ text, badRows }).toEqual({ text: CLEAN, badRows: 1 });
    expect(warnings).toEqual([expect.stringContaining(`${path}, line 3: `)]);
    expect(warnings[0]).toMatch(reason);
  });

  it('is still counted when there are too many to name', async () => {
    const { badRows, warnings } = await read(CLEAN + 'junk\n'.repeat(50));
    expect([badRows, warnings.length, warnings.at(-1)]).toEqual([50, 21, `${path}: 30 more rows could not be read.`]);
  });
});

describe('refusals', () => {
  const ambiguous = withTimes('04/03/1995 06:00', '02/03/1995 13:05');
  const unitless = CLEAN.replace(/,(units|hPa)/g, '');
  const timeless = CLEAN.replace(/^[^,]+,/gm, '');

  it.each([
    [ambiguous, /line 2: "04\/03\/1995 06:00" could have.*dateOrder/],
    [withTimes('18/03/1995 06:00', '03/19/1995 13:05'), /line 2: .*line 3 has the month first/],
    [unitless, /line 1: .*no column units.*--units/],
    [timeless, /line 1: .*no column time.*--time/],
    [CLEAN.replace('lat,', 'y,'), /line 1: .*no column lat\./],
    [CLEAN.replace('units', 'units,latitude'), /both "lat" and "latitude"/],
    [withTimes('34776.25', '795506400'), /line 2: .*No row/],
    [`${HEADER}\n1995031806,A,47,8,"1,524",ps,850,hPa`, /line 2: the elevation "1,524"/],
    [gzipSync(CLEAN).subarray(0, 40), /not a whole gzip/],
    [Buffer.from('\x89PNG\0\0\0\0'), /not a known format.*time,station/],
    ['', /empty/],
  ])('name the cause (%#)', async (content, message) => {
    await expect(read(content)).rejects.toThrow(InputError);
    await expect(read(content)).rejects.toThrow(message);
  });

  it('are settled by the setting that they name', async () => {
    expect((await read(ambiguous, { dateOrder: 'mdy' })).text).toContain('1995-04-03T06');
    expect((await read(unitless, { units: 'mb' })).text).toBe(CLEAN);
    expect((await read(timeless, { time: '1995-03-18T06Z' })).text).toContain(ROWS[0]);
  });
});

it('ends a damaged file in an InputError, or in a table that it reads back unchanged', async () => {
  const random = new RandomStream({ seed: 1, purpose: 'damage' });
  const below = (count) => Math.floor(count * random.uniform());
  const pieces = [...'",;\t\n\r\0 .-/:e9#\'=é', ''];
  let tables = 0;
  for (let trial = 0; trial < 1000; trial++) {
    const characters = [...(trial % 2 ? CLEAN : semicolons)];
    for (let edits = 1 + below(4); edits--;) characters[below(characters.length)] = pieces[below(pieces.length)];
    let text;
    try {
      ({ text } = await read(characters.join('')));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
      continue;
    }
    expect((await read(text)).text).toBe(text);
    tables++;
  }
  expect(tables).toBeGreaterThan(300);
});
