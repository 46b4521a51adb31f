import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { formatTime } from '../../../src/engine/formats/time.ts';
import { positionsIn, summariseFile } from '../../../src/engine/observations/preview.ts';
import { timeInName } from '../../../src/engine/observations/readers/dates.ts';
import { fileReader } from './reading.ts';
import { GEMPAK_TABLE, SAMPLES } from './samples.ts';

const { read, write } = fileReader();

// The humidities are 0.622 e / (p - 0.378 e), with e = 6.112 hPa at 0 °C and 1.2574 hPa at -20 °C.
const EXPECTED = {
  'long.csv': {
    format: 'CSV report table',
    rows: [
      'temperature,253.15,K,500,0.5',
      'v_component_of_wind,0,m/s,500,1.852',
      'u_component_of_wind,18.52,m/s,500,1.852',
      'specific_humidity,0.000782475,kg/kg,500',
      'specific_humidity,0.005,kg/kg,850,0.001',
      'specific_humidity,0.00544893,kg/kg,700',
      'wind_speed,10,m/s,700',
      'temperature,8,C',
      'station_pressure,1001,hPa,,0.8',
    ].map((row) => `2020-02-29T12:00:00Z,A,50,10,100,${row}`),
  },
  'sounding.csv': {
    format: 'CSV with a column per variable',
    rows: [
      'temperature,278.15,K,700',
      'u_component_of_wind,0,m/s,700',
      'v_component_of_wind,10,m/s,700',
      'specific_humidity,0.00544893,kg/kg,700',
      'geopotential_height,3012,m,700',
      'temperature,253.15,K,500',
      'u_component_of_wind,0,m/s,500',
      'v_component_of_wind,0,m/s,500',
      'specific_humidity,0.000782475,kg/kg,500',
      'geopotential_height,5600,m,500',
    ].map((row) => `2020-02-29T11:02:00Z,,50,10,,${row}`),
    notSupported: { relative_humidity: 1 },
  },
  'iem.txt': {
    format: 'IEM ASOS',
    rows: [
      '2020-07-01T11:51:00Z,ORD,41.979,-87.905,207,altimeter_setting,1015.917,hPa',
      '2020-07-01T11:51:00Z,ORD,41.979,-87.905,207,sea_level_pressure,1015.6,hPa',
      '2020-12-01T12:51:00Z,ORD,41.979,-87.905,207,altimeter_setting,998.98505,hPa',
    ],
    notSupported: { tmpf: 1 },
    warnings: [expect.stringMatching(/line 5: the clocks of America\/Chicago show this time twice/)],
  },
  'awc.csv': {
    format: 'Aviation Weather Center CSV',
    rows: [
      '2020-02-29T11:55:00Z,KAAA,40.16,-89.34,182,altimeter_setting,1015.917,hPa',
      '2020-02-29T11:55:00Z,KAAA,40.16,-89.34,182,sea_level_pressure,1016.2,hPa',
      '2020-02-29T11:55:00Z,KQZZ,,,,altimeter_setting,998.98505,hPa',
    ],
    notSupported: { temp_c: 1, sky_cover: 2 },
  },
  'ghcnh.psv': {
    format: 'NOAA GHCNh',
    rows: ['station_pressure,980.1,hPa', 'altimeter_setting,983,hPa'].map(
      (row) => `2020-02-29T11:50:00Z,UKI0000EGLL,51.478,-0.461,25.3,${row}`,
    ),
    notSupported: { temperature: 1 },
  },
  'metar_2020030100.txt': {
    format: 'METAR',
    rows: [
      '2020-02-29T23:50:00Z,EGLL,51.471,-0.46,25,altimeter_setting,948,hPa',
      '2020-03-01T00:04:00Z,KDEN,39.86,-104.674,1655,altimeter_setting,998.98505,hPa',
      '2020-03-01T00:04:00Z,KDEN,39.86,-104.674,1655,sea_level_pressure,998.2,hPa',
      expect.stringMatching(/^2020-03-01T00:00:00Z,MGGT,14\.5.*,altimeter_setting,1024,hPa$/),
      '2020-02-29T23:50:00Z,EGLL,51.471,-0.46,25,altimeter_setting,984,hPa',
    ],
    notSupported: { wind_10m: 5, temperature_2m: 5, dew_point_2m: 5, visibility: 3, clouds: 1 },
    warnings: [
      expect.stringMatching(/line 17: LFPO gives "012500"/),
      expect.stringMatching(/line 18: .*no station and time/),
    ],
  },
  'isd.txt': {
    format: 'NOAA ISD',
    rows: [
      '2020-02-29T11:50:00Z,037720-99999,51.478,-0.461,25,station_pressure,980.1,hPa',
      '2020-02-29T11:50:00Z,037720-99999,51.478,-0.461,25,altimeter_setting,983,hPa',
      '2020-02-29T12:00:00Z,037720-99999,51.478,-0.461,25,sea_level_pressure,983.2,hPa',
    ],
    notSupported: { daily_or_monthly_summary: 1, temperature_2m: 2 },
  },
  '037720-99999-2020': {
    format: 'NOAA ISD-Lite',
    rows: ['2020-02-29T12:00:00Z,037720-99999,51.48,-0.45,24,sea_level_pressure,983.2,hPa'],
  },
  'ispd.txt': {
    format: 'ISPD text',
    rows: [
      '2020-02-29T23:45:00Z,5520,46.93,7.42,570,station_pressure,953.4,hPa,,1.2,181',
      '2020-03-01T00:30:00Z,7 09   3068,-20.84,-40.72,0,sea_level_pressure,1020.4,hPa,,2,180',
    ],
  },
  'psobs1_2020030100.txt': {
    format: 'psobs text',
    rows: [
      '2020-02-29T21:30:00Z,EGLL,51.48,-0.46,25,station_pressure,980.1,hPa,,1.6,187',
      '2020-03-01T01:00:00Z,SHIP 1,-20.84,-40.72,0,sea_level_pressure,1020.4,hPa,,2,180',
    ],
  },
  'igra.txt': {
    format: 'IGRA2 soundings',
    rows: [
      'station_pressure,980.1,hPa',
      'temperature,281.65,K,980.1',
      'u_component_of_wind,4.3226,m/s,980.1',
      'v_component_of_wind,1.5733,m/s,980.1',
      'specific_humidity,0.00579092,kg/kg,980.1',
      'temperature,253.15,K,500',
      'u_component_of_wind,-10,m/s,500',
      'v_component_of_wind,0,m/s,500',
      'specific_humidity,0.000782475,kg/kg,500',
      'geopotential_height,5300,m,500',
    ].map((row) => `2020-02-29T12:00:00Z,UKM00003772,51.48,-0.45,25,${row}`),
    notSupported: {
      wind_speed_without_level: 1,
      dew_point_depression: 1,
      geopotential_height_without_level: 1,
      geopotential_height_without_temperatures: 1,
    },
  },
  'obs_seq.out': {
    format: 'DART obs_seq',
    rows: [
      '30,180,120,altimeter_setting,1013.2,hPa,,1.5',
      '0,-90,,temperature,250.5,K,500,1',
      '0,0,,LAND_SFC_TEMPERATURE,280,,990,2',
      '0,0,15000,GPSRO_REFRACTIVITY,,,,2',
    ].map((row) => `2020-07-04T06:00:00Z,,${row}`),
  },
};

describe.each(Object.entries(EXPECTED))('%s', (name, expected) => {
  it('is read', async () => {
    expect(await read(name, SAMPLES[name])).toMatchObject({ warnings: [], ...expected });
  });

  it('gives the same as gzip of UTF-16 with Windows line endings', async () => {
    const saved = Buffer.from(`\ufeff${SAMPLES[name].replace(/(?<!\r)\n/g, '\r\n')}\r\n`, 'utf16le');
    expect(await read(`${name}.gz`, gzipSync(saved))).toMatchObject({
      ...expected,
      format: `${expected.format}, gzip`,
    });
  });

  it('keeps only a range of times, and still gives the whole period', async () => {
    const whole = await read(name, SAMPLES[name]);
    const { lastMs } = whole.period;
    const part = await read(name, SAMPLES[name], {}, { fromMs: lastMs, toMs: lastMs + 1 });
    expect(part.rows).toEqual(whole.rows.filter((row) => row.startsWith(formatTime(lastMs))));
    expect(part.period.firstMs).toBeLessThanOrEqual(whole.period.firstMs);
    expect((await read(name, SAMPLES[name], {}, { toMs: 0 })).rows).toEqual([]);
  });
});

describe('tables', () => {
  const WIDE = 'time,station,lat,lon,elev_ft,slp (Pa),Temp (F)\n2020-02-29 12:00,A,50,10,1000,101320,50\n';

  it.each([
    [WIDE, 'A,50,10,304.8,sea_level_pressure,1013.2,hPa'],
    ['year,month,day,hour,icao,qnh_hpa\n2020,2,29,12,egll,1001\n', 'egll,51.471,-0.46,25,altimeter_setting,1001,hPa'],
    [
      'station,valid,metar\nDEN,2020-02-29 12:00,KDEN 291200Z A3000 RMK\n',
      'DEN,39.86,-104.674,1655,altimeter_setting,1015.917,hPa',
    ],
    [
      'STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,WND,CIG,TMP,SLP,MA1\n' +
        '03772099999,2020-02-29T12:00:00,51.5,-0.5,25,"250,1,N,0046,1",,"+0085,1","99999,9","99999,9,09801,1"\n',
      '03772099999,51.5,-0.5,25,station_pressure,980.1,hPa',
    ],
  ])('may have a column for each variable (%#)', async (content, row) => {
    expect(await read('a.csv', content)).toMatchObject({ rows: [`2020-02-29T12:00:00Z,${row}`], warnings: [] });
  });

  it.each([
    [WIDE.replace(' (Pa)', ''), /"slp" states no unit.*--units/],
    [WIDE.replace('slp', 'pressure'), /any of four things/],
    [SAMPLES['sounding.csv'].replace('temperature_C', 'temperature'), /"temperature" states no unit.*K, C or F/],
    [SAMPLES['long.csv'].replace('pressure_hpa', 'level').replace(',850,', ',5000,'), /"level" states no unit/],
  ])('are refused where they leave the meaning open (%#)', async (content, message) => {
    await expect(read('a.csv', content)).rejects.toThrow(message);
  });

  it('are read back from the clean table with their levels and errors', async () => {
    const { text } = await read('a.csv', SAMPLES['long.csv']);
    expect(await read('b.csv', text)).toMatchObject({ text, warnings: [] });
  });

  it('are previewed as plain data, with a 2 m temperature apart from those aloft', async () => {
    const file = await read('a.csv', SAMPLES['long.csv']);
    const preview = { ...summariseFile(file), positions: positionsIn(file.table) };
    expect(JSON.parse(JSON.stringify(preview))).toEqual(preview);
    expect(preview).toMatchObject({ rows: 9, positions: { latDeg: [50], lonDeg: [10] } });
    expect(preview.variables.filter(({ name }) => name === 'temperature')).toEqual([
      { name: 'temperature', rows: 1, supported: true },
      { name: 'temperature', rows: 1, supported: false },
    ]);
  });
});

describe('dates', () => {
  const METAR = 'KDEN 312353Z A3000\nKDEN 010053Z A3001\n';
  const timesOf = ({ rows }) => rows.map((row) => row.slice(0, 16));
  const NEW_YEAR = ['2019-12-31T23:53', '2020-01-01T00:53'];

  it.each([
    ['metar_20190701_1230.txt', '2019-07-01T12:30:00Z'],
    ['19950318T0600Z-metars.csv', '1995-03-18T06:00:00Z'],
    ['726430_2019-07-01.txt', '2019-07-01T12:00:00Z'],
    ['95031801_sao.wmo', '1995-03-18T01:00:00Z'],
    ['KORD_201010.txt', '2010-10-16T12:00:00Z'],
  ])('are found in the name %s', (name, time) => {
    expect(formatTime(timeInName(name).timeMs)).toBe(time);
  });

  it('come from the file, else the setting, else the name, else the caller', async () => {
    const [wrong, right] = [{ nearMs: 0 }, { nearMs: Date.UTC(2020, 0, 1) }];
    expect(timesOf(await read('a.txt', `2019/12/31 23:53\n${METAR}`, { time: '1999-01-01' }))).toEqual(NEW_YEAR);
    expect(timesOf(await read('1999010100.txt', METAR, { time: '2019-12-31T23Z' }))).toEqual(NEW_YEAR);
    expect(timesOf(await read('2020010100.txt', METAR, {}, wrong))).toEqual(NEW_YEAR);
    expect(timesOf(await read('a.txt', METAR, {}, right))).toEqual(NEW_YEAR);
  });

  it('are never guessed', async () => {
    await expect(read('a.txt', METAR)).rejects.toThrow(/no year or month.*--time/);
    await expect(read('20200301.txt', SAMPLES['psobs1_2020030100.txt'])).rejects.toThrow(/analysis time.*--time/);
    expect((await read('2020011500.txt', METAR)).warnings).toEqual([expect.stringMatching(/over 10 days/)]);
    expect((await read('2021030100.txt', SAMPLES['ispd.txt'])).warnings).toEqual([
      expect.stringMatching(/its id says/),
    ]);
  });
});

describe('station tables', () => {
  const METAR = 'KORD 011200Z A3000\nKDEN 011200Z A3000\nEGLL 011200Z Q1000\n';
  const placesOf = ({ rows }) => rows.map((row) => row.split(',').slice(1, 5).join());
  const CSV =
    'Name;ICAO;WMO;Lat;Lon;Elevation (m)\nChicago;kord;72530;41,98;272,1;205\nDenver;DEN;;39,85;-104,65;1640\n';

  it.each([
    ['GEMPAK', GEMPAK_TABLE],
    ['CSV', CSV],
  ])('in %s replace the shipped one, with aliases', async (name, table) => {
    const file = await read('2020010112.txt', METAR, { stations: write(name, table) });
    expect(placesOf(file)).toEqual(['KORD,41.98,-87.9,205', 'KDEN,39.85,-104.65,1640', 'EGLL,,,']);
    expect(file.warnings).toEqual([expect.stringMatching(/for 1 of its stations \("EGLL"\)/)]);
  });

  it("find ISD-Lite's station by the number in its name, or by being of one station", async () => {
    const lite = SAMPLES['037720-99999-2020'];
    const one = write('one.csv', 'station,lat,lon,elevation_m\nHome,1,2,3\n');
    const gempak = write('g.tbl', GEMPAK_TABLE);
    expect(placesOf(await read('037720-99999-2020', lite, { stations: gempak }))).toEqual([
      '037720-99999,51.48,-0.45,24',
    ]);
    expect(placesOf(await read('lite.txt', lite, { stations: one }))).toEqual(['Home,1,2,3']);
    await expect(read('lite.txt', lite)).rejects.toThrow(/which station.*--stations/);
  });

  it('lend an elevation only to a report from the same place', async () => {
    const rows = ['DEN,2020-01-01 00:00,39.83,-104.66,1000', 'DEN,2020-01-01 00:00,10,20,1000'];
    const file = await read('a.csv', ['station,valid,lat,lon,mslp', ...rows].join('\n'));
    expect(placesOf(file)).toEqual(['DEN,39.83,-104.66,1655', 'DEN,10,20,']);
  });

  it('are told from reports, either way round', async () => {
    await expect(read('g.tbl', GEMPAK_TABLE)).rejects.toThrow(/is a station table/);
    await expect(read('a.csv', SAMPLES['long.csv'], { stations: write('m', METAR) })).rejects.toThrow(
      /not a station table/,
    );
  });
});

it.each([
  ['ISD', SAMPLES['isd.txt'].replace('MA1098301098011', 'MA1098302098013').replace('098321REM', '098327REM')],
  [
    'ISD as CSV',
    'STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,WND,CIG,TMP,SLP,MA1\n' +
      '03772099999,2020-02-29T11:50:00,51.478,-0.461,25,,,,"09832,7","09830,2,09801,3"',
  ],
  [
    'GHCNh',
    'STATION|Station_name|DATE|LATITUDE|LONGITUDE|ELEVATION|' +
      ['station_level_pressure', 'sea_level_pressure', 'altimeter'].map((n) => `${n}|${n}_Quality_Code`).join('|') +
      '\nUKI0000EGLL|HEATHROW|2020-02-29T11:50:00|51.478|-0.461|25|980.1|3|983.2|7|983.0|2',
  ],
])('leaves out what %s marks as erroneous, and keeps what is only suspect', async (_, content) => {
  const { rows, notSupported, warnings } = await read('marked.txt', content);
  expect(rows).toEqual([expect.stringMatching(/,altimeter_setting,983,hPa$/)]);
  expect(notSupported.marked_erroneous).toBe(2);
  expect(warnings).toEqual([expect.stringMatching(/marks as erroneous are left out: 2/)]);
});
