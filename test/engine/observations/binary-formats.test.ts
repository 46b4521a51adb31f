import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, expect, it, vi } from 'vitest';
import { describeIf, needs } from '../../support/requirements.ts';
import { expectResultOrRefusal } from './damage.ts';
import { fileReader } from './reading.ts';

const { read, scratch, write } = fileReader();
afterEach(() => vi.unstubAllEnvs());

describeIf([needs.program('ncgen')], 'NetCDF', () => {
  const netcdf = (kind, body) => {
    execFileSync('ncgen', ['-k', kind, '-o', scratch('made.nc'), write('made.cdl', `netcdf made { ${body} }`)]);
    return readFileSync(scratch('made.nc'));
  };
  const SURFACE = `dimensions: report = UNLIMITED; n = 20;
    variables: char id(report, n), time(report, n); float lat(report), lon(report), elev(report), T(report), ALTIM(report);
      lat:_FillValue = -9999.f; ALTIM:_FillValue = -9999.f; ALTIM:units = "hectopascals";
    data: id = "ABE", "XYZ", "BAD"; time = "1995 03 18 00:50 UTC", "1995 03 18 00:55 UTC", "soon";
      lat = 40.65, _, 1; lon = -75.43, 1, 1; elev = 117, 1, 1; T = 8, 9, 1; ALTIM = 1017.65, 1000, _;`;
  /** A station's pressure and 2 m temperature, then a temperature aloft. */
  const IODA_ROWS = [
    '2018-04-15T00:00:00Z,A,36.84,-7.82,4,station_pressure,1002.5,hPa,,1.2',
    expect.stringMatching(/^2018-04-15T00:00:00Z,A,36.84,-7.82,4,(air_?)?temperature,286.55,K$/i),
    '2018-04-15T01:30:00Z,B,10,20,30,temperature,250.5,K,500',
  ];
  const META = {
    latitude: '36.84, 10',
    longitude: '352.18, 20',
    station_elevation: '4, 30',
    height: '6, 5500',
    air_pressure: '100250, 50000',
  };
  const VALUES = { surface_pressure: '100250, _', air_temperature: '286.55, 250.5' };
  const NEW_NAMES = {
    station_elevation: 'stationElevation',
    air_pressure: 'pressure',
    surface_pressure: 'stationPressure',
    air_temperature: 'airTemperature',
  };

  const declare = (values, nameOf) =>
    Object.keys(values)
      .map((key) => `float ${nameOf(key)}(n); ${key === 'air_temperature' ? `${nameOf(key)}:units = "K";` : ''}`)
      .join(' ');
  const fill = (values, nameOf) =>
    Object.entries(values)
      .map(([key, data]) => `${nameOf(key)} = ${data};`)
      .join(' ');
  const grouped = (nameOf, declarations, data) => {
    const group = (name, values, more = '', moreData = '') =>
      `group: ${name} { variables: ${declare(values, nameOf)} ${more} data: ${fill(values, nameOf)} ${moreData} }`;
    const groups = [
      group('MetaData', META, declarations, data),
      group('ObsValue', VALUES),
      group('ObsError', { surface_pressure: '120, _' }),
    ];
    return netcdf('nc4', `dimensions: n = 2; ${groups.join(' ')}`);
  };
  const flat = () => {
    const parts = [
      ['MetaData', { ...META, time: '0, 1.5' }],
      ['ObsValue', VALUES],
      ['ObsError', { surface_pressure: '120, _' }],
    ];
    const all = (text) => parts.map(([group, values]) => text(values, (key) => `${key}@${group}`)).join(' ');
    return netcdf(
      'classic',
      `dimensions: n = 2; s = 8; variables: ${all(declare)} char station_id@MetaData(n, s);
      :date_time = 2018041500; data: ${all(fill)} station_id@MetaData = "A", "B";`,
    );
  };
  const current = () =>
    grouped(
      (key) => NEW_NAMES[key] ?? key,
      'int64 dateTime(n); dateTime:units = "seconds since 1970-01-01T00:00:00Z"; string stationIdentification(n);',
      'dateTime = 1523750400, 1523755800; stationIdentification = "A", "B";',
    );
  const snakeCase = () =>
    grouped(
      (key) => key,
      'string datetime(n), station_id(n);',
      'datetime = "2018-04-15T00:00:00Z", "2018-04-15T01:30:00Z"; station_id = "A", "B";',
    );

  it('of surface reports is read, packed or not', async () => {
    expect(await read('a.gz', gzipSync(netcdf('classic', SURFACE)))).toMatchObject({
      format: 'Unidata surface NetCDF, gzip',
      rows: [
        '1995-03-18T00:50:00Z,ABE,40.65,-75.43,117,altimeter_setting,1017.65,hPa',
        '1995-03-18T00:55:00Z,XYZ,,1,1,altimeter_setting,1000,hPa',
      ],
      notSupported: { T: 2 },
      warnings: [expect.stringMatching(/report 3: its time/)],
    });
  });

  it.each([
    ['current names', current],
    ['snake_case names in groups', snakeCase],
    ['names with @', flat],
  ])('of IODA is read with %s', async (_, make) => {
    expect(await read('a', make())).toMatchObject({ format: 'JEDI IODA', rows: IODA_ROWS, warnings: [] });
  });

  it('of a grid is not taken for reports', async () => {
    const grid = netcdf('classic', 'dimensions: lat = 1; lon = 1; variables: float lat(lat), lon(lon), msl(lat, lon);');
    await expect(read('a', grid)).rejects.toThrow(/neither IODA nor/);
  });

  it('ends in a result or a clear error when it is damaged', async () => {
    for (const bytes of [netcdf('classic', SURFACE), flat()])
      await expectResultOrRefusal(bytes, 100, (damaged) => read('a', damaged));
    await expectResultOrRefusal(current(), 15, (damaged) => read('a', damaged));
  });
});

describeIf([needs.program('bufr_filter'), needs.program('codes_info')], 'BUFR', () => {
  /** A list gives one value to each subset, or each level. */
  function bufr(edition, header, values) {
    const samples = execFileSync('codes_info', ['-s']).toString().trim();
    const rules = Object.entries({ masterTablesVersionNumber: 28, ...header, ...values, pack: 1 }).map(
      ([key, value]) => `set ${key} = ${Array.isArray(value) ? `{${value.join()}}` : value};`,
    );
    const args = [
      '-o',
      scratch('made.bufr'),
      write('rules', `${rules.join('\n')}\nwrite;`),
      join(samples, `BUFR${edition}.tmpl`),
    ];
    execFileSync('bufr_filter', args);
    return readFileSync(scratch('made.bufr'));
  }
  const synop = (edition, compressedData) =>
    bufr(
      edition,
      {
        dataCategory: 0,
        numberOfSubsets: 2,
        compressedData,
        unexpandedDescriptors: [1001, 1002, 1011, 301011, 301012, 301021, 7030, 7031, 10004, 10051, 7004, 12101],
      },
      {
        blockNumber: ['3.0', '-1e100'],
        stationNumber: ['772.0', '-1e100'],
        ...(compressedData
          ? { shipOrMobileLandStationIdentifier: ['"X"', '"A, B"'] }
          : { '#2#shipOrMobileLandStationIdentifier': '"A, B"' }),
        ...Object.fromEntries(
          Object.entries({ year: 2020, month: 2, day: 29, hour: 12, minute: 0 }).map(([key, x]) => [key, [x, x]]),
        ),
        latitude: [51.48, -20.5],
        longitude: [-0.45, 170.5],
        heightOfStationGroundAboveMeanSeaLevel: [24.5, 3.5],
        heightOfBarometerAboveMeanSeaLevel: [30.5, '-1e100'],
        nonCoordinatePressure: ['98010.0', '-1e100'],
        pressureReducedToMeanSeaLevel: [98320, 101000],
        pressure: [85000, 85000],
        airTemperature: [281.65, 300.5],
      },
    );
  const SYNOP_ROWS = [
    '2020-02-29T12:00:00Z,03772,51.48,-0.45,30.5,station_pressure,980.1,hPa',
    '2020-02-29T12:00:00Z,03772,51.48,-0.45,30.5,sea_level_pressure,983.2,hPa',
    '2020-02-29T12:00:00Z,"A, B",-20.5,170.5,3.5,sea_level_pressure,1010,hPa',
  ];

  it.each([
    [3, 0],
    [3, 1],
    [4, 0],
    [4, 1],
  ])('SYNOP of edition %i is read, with compression %i', async (edition, compressed) => {
    const { rows, notSupported, warnings } = await read('a', synop(edition, compressed));
    expect({ rows, notSupported, warnings }).toEqual({
      rows: SYNOP_ROWS,
      notSupported: { airTemperature: 2 },
      warnings: [],
    });
  });

  it("TEMP is read with its surface pressure and the balloon's drift", async () => {
    const temp = bufr(
      4,
      {
        dataCategory: 2,
        inputExtendedDelayedDescriptorReplicationFactor: [2],
        inputDelayedDescriptorReplicationFactor: [0],
        unexpandedDescriptors: [309052],
      },
      {
        blockNumber: 3,
        stationNumber: 808,
        year: 2020,
        month: 2,
        day: 29,
        hour: 11,
        minute: 15,
        second: 0,
        latitude: 50.25,
        longitude: -5.5,
        heightOfBarometerAboveMeanSeaLevel: 88,
        extendedVerticalSoundingSignificance: [131072, 65536],
        pressure: [99000, 70000],
        latitudeDisplacement: ['0.0', 0.25],
        nonCoordinateGeopotentialHeight: [88, 2950],
        airTemperature: [280.5, 278.15],
        dewpointTemperature: ['-1e100', 273.15],
        '#2#windDirection': 90,
        '#2#windSpeed': 10,
      },
    );
    expect((await read('a', temp)).rows.map((row) => row.replace('2020-02-29T11:15:00Z,03808,', ''))).toEqual([
      '50.25,-5.5,88,station_pressure,990,hPa',
      '50.25,-5.5,88,temperature,280.5,K,990',
      '50.5,-5.5,88,temperature,278.15,K,700',
      '50.5,-5.5,88,u_component_of_wind,-10,m/s,700',
      '50.5,-5.5,88,v_component_of_wind,0,m/s,700',
      '50.5,-5.5,88,specific_humidity,0.00544893,kg/kg,700',
      '50.5,-5.5,88,geopotential_height,2950,m,700',
    ]);
  });

  it.each([
    ['with temperatures gives a height', 250.5, [5500], {}],
    ['of wind alone gives none', '-1e100', [], { geopotential_height_without_temperatures: 1 }],
  ])('geopotential in an ascent %s', async (_, airTemperature, heightsM, notSupported) => {
    const file = await read(
      'a',
      bufr(
        4,
        { dataCategory: 2, unexpandedDescriptors: [301011, 301012, 301021, 7004, 10003, 12101, 11001, 11002] },
        {
          ...{ year: 2020, month: 2, day: 29, hour: 12, minute: 0, latitude: 50, longitude: 10 },
          ...{ pressure: 50000, nonCoordinateGeopotential: 53940, airTemperature, windDirection: 90, windSpeed: 10 },
        },
      ),
    );
    const heights = file.rows.filter((row) => row.includes('geopotential_height'));
    expect(heights.map((row) => Math.round(Number(row.split(',')[6])))).toEqual(heightsM);
    expect(file.notSupported).toEqual(notSupported);
  });

  it('loses only the messages that are damaged, among headings', async () => {
    const good = synop(4, 0);
    const unknown = Buffer.from(good);
    unknown.writeUInt16BE(0xffff, good.indexOf(Buffer.of(1, 1, 1, 2)));
    const file = Buffer.concat([
      Buffer.from('\x01\r\r\nISMD01 EGRR 291200\r\r\n'),
      good,
      unknown,
      good,
      good.subarray(0, 50),
    ]);
    const { rows, warnings } = await read('a', file);
    expect(rows).toEqual([...SYNOP_ROWS, ...SYNOP_ROWS]);
    expect(warnings.map((warning) => /message \d/.exec(warning)[0]).sort()).toEqual(['message 2', 'message 4']);
  });

  it('says what to install where the tools are missing', async () => {
    const file = synop(4, 0);
    vi.stubEnv('PATH', scratch());
    await expect(read('a', file)).rejects.toThrow(/bufr_dump is not on the PATH.*apt install libeccodes-tools/);
  });

  it('ends in a result or a clear error when it is damaged', async () => {
    await expectResultOrRefusal(synop(4, 1), 30, (damaged) => read('a', damaged));
  });
});
