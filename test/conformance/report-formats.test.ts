// The readers against real files, whose counts and records were decoded by other programs.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { parseWrittenTime } from '../../src/engine/formats/csv-times.ts';
import { readReports } from '../../src/engine/observations/readers/index.ts';
import { readStationTable } from '../../src/engine/observations/readers/station-file.ts';
import { reportAt } from '../../src/engine/observations/report-table.ts';
import { describeIf, needs, sharedFile } from '../support/requirements.ts';

const HPA_PER_INHG = 33.8639;
const pathOf = (name) => sharedFile('observations', name.includes('/') ? name : `formats/${name}`);
const factsOf = (name) =>
  JSON.parse(readFileSync(sharedFile('observations/expected.json'))).files[
    name.includes('/') ? name : `formats/${name}`
  ];
const distinct = (rows, keyOf) => new Set(rows.map(keyOf)).size;
const timeOf = (text) => parseWrittenTime(text, 'dmy');
const signed = (lon) => (lon > 180 ? lon - 360 : lon);

async function read(name, settings = {}) {
  const file = await readReports(pathOf(name), settings, () => undefined);
  const rows = Array.from({ length: file.table.length }, (_, row) => reportAt(file.table, row));
  const of = (variable) => rows.filter((row) => row.variable.name === variable);

  /** The facts are rounded to two decimals or more. Those that are null or undefined are not compared. */
  function expectRow(variable, value, { time, lat, lon, elevation_m, station }, more = {}) {
    const wanted = {
      value,
      timeMs: time && timeOf(time),
      latDeg: lat,
      lonDeg: lon && signed(lon),
      elevationM: elevation_m,
      station,
      ...more,
    };
    const entries = Object.entries(wanted).filter(([, x]) => x !== null && x !== undefined);
    const found = of(variable).some((row) =>
      entries.every(([key, x]) => row[key] === x || Math.abs(row[key] - x) < 0.0051),
    );
    expect(found, `${variable} ${JSON.stringify(wanted)}`).toBe(true);
  }
  function expectPressures(sample, ...pressuresHpa) {
    ['station_pressure', 'altimeter_setting', 'sea_level_pressure'].forEach((variable, code) => {
      if (pressuresHpa[code]) expectRow(variable, pressuresHpa[code], sample);
    });
  }
  function expectWind(sample, pressureHpa, speed, fromDeg) {
    expectRow('u_component_of_wind', -speed * Math.sin((fromDeg * Math.PI) / 180), sample, { pressureHpa });
    expectRow('v_component_of_wind', -speed * Math.cos((fromDeg * Math.PI) / 180), sample, { pressureHpa });
  }
  const counts = ['station_pressure', 'altimeter_setting', 'sea_level_pressure'].map((variable) => of(variable).length);
  return { ...file, facts: factsOf(name), rows, of, counts, expectRow, expectPressures, expectWind };
}

const shared = needs.shared('observations/formats');

describeIf([shared], 'real files', () => {
  it.each([
    ['95031801_sao.cdf', 'Unidata surface NetCDF', [undefined, 'with_altimeter', 'with_sea_level']],
    [
      'GHCNh_USW00013967_por.psv',
      'NOAA GHCNh',
      ['with_station_level_pressure', 'with_altimeter', 'with_sea_level_pressure'],
    ],
    [
      'awc_20250814_metars.cache.csv.gz',
      'Aviation Weather Center CSV, gzip',
      [undefined, 'with_altimeter', 'with_sea_level'],
    ],
    ['iem_asos_DEN_20210711.txt', 'IEM ASOS', [undefined, 'with_alti', 'with_mslp']],
    ['iem_asos_ORD_201010.txt', 'IEM ASOS', [undefined, undefined, 'with_mslp']],
    ['isd_726430-14920-2015', 'NOAA ISD', ['with_station_pressure_hpa', 'with_altimeter_hpa', 'with_sea_level_hpa']],
    ['isdlite_071470-99999-2014.gz', 'NOAA ISD-Lite, gzip', [undefined, undefined, 'with_sea_level']],
  ])('%s', async (name, expectedFormat, countNames) => {
    const { format, facts, rows, counts, badRows, expectPressures } = await read(name);
    expect([format, badRows]).toEqual([expectedFormat, facts.short_lines ?? 0]);
    expect(counts).toEqual(countNames.map((key) => facts[key] ?? 0));
    for (const sample of facts.samples) {
      const altimeterHpa = sample.altimeter_hpa ?? sample.altimeter_inhg * HPA_PER_INHG;
      const place = { ...facts.position_from_station_history, ...sample };
      expectPressures(place, sample.station_pressure_hpa, altimeterHpa, sample.sea_level_hpa);
    }
    if (facts.with_usable_position) {
      // One of those counted has a latitude and an elevation, but no longitude.
      const placed = rows.filter(({ latDeg, elevationM }) => !Number.isNaN(latDeg + elevationM));
      expect(distinct(placed, (row) => row.station)).toBe(facts.with_usable_position);
    }
  });

  it('METAR bulletins, with the GEMPAK table', async () => {
    const { facts, of, expectPressures } = await read('metar_20190701_1200.txt', { stations: pathOf('sfstns.tbl') });
    const settings = of('altimeter_setting');
    expect(distinct(settings, (row) => `${row.station} ${row.timeMs}`)).toBe(
      facts.distinct_station_times_with_pressure,
    );
    expect(distinct(settings, (row) => row.station)).toBe(facts.stations_with_pressure);
    const placed = distinct(
      settings.filter((row) => !Number.isNaN(row.latDeg)),
      (row) => row.station,
    );
    // A few more are found under their three-letter ids.
    expect(placed).toBeGreaterThanOrEqual(facts.of_these_in_sfstns_tbl);
    expect(placed).toBeLessThan(1.02 * facts.of_these_in_sfstns_tbl);
    for (const sample of facts.samples) {
      const hpa = sample.altimeter * (sample.units === 'inHg' ? HPA_PER_INHG : 1);
      expectPressures({ ...sample, time: `201907${sample.day_hour_minute}` }, undefined, hpa);
    }
  });

  it('the GEMPAK table, and the shipped one against it', async () => {
    const facts = factsOf('sfstns.tbl');
    const { stations } = readStationTable(pathOf('sfstns.tbl'), expect.fail);
    // The facts count the blank id, of stations that have only a number, as one more.
    const idOf = ({ ids }) => ids.find((id) => !/^\d{6}$/.test(id));
    expect([stations.length, distinct(stations, idOf)]).toEqual([facts.records, facts.distinct_ids]);
    const byId = new Map(stations.toReversed().map((station) => [station.ids[0], station]));
    for (const { station, lat, lon, elevation_m } of facts.samples) {
      expect(byId.get(station)).toMatchObject({ latDeg: lat, lonDeg: lon, elevationM: elevation_m });
    }
    const { of } = await read('metar_20190701_1200.txt');
    const both = [...new Map(of('altimeter_setting').map((row) => [row.station, row])).values()].filter((row) =>
      byId.has(row.station),
    );
    const agree = both.filter(({ station, latDeg, lonDeg, elevationM }) => {
      const other = byId.get(station);
      return (
        Math.hypot(latDeg - other.latDeg, lonDeg - other.lonDeg) < 0.2 && Math.abs(elevationM - other.elevationM) < 30
      );
    });
    expect(agree.length / both.length).toBeGreaterThan(0.9);
  });

  it('ISPD text gives the rows of the table made from it', async () => {
    const { facts, rows } = await read('cases/global_1999-01-01/psobs_1999010106.txt');
    const table = await read('cases/global_1999-01-01/reports.csv');
    expect(rows).toHaveLength(facts.records);
    const textOf = (row) => JSON.stringify({ ...row, station: row.station || 'UNNAMED' });
    expect(rows.map(textOf)).toEqual(table.rows.map(textOf));
  });

  it('ISPD feedback', async () => {
    const { facts, rows, expectRow } = await read('ispd_feedback_1999122006.txt');
    for (const [type, count] of Object.entries(facts.by_type)) {
      expect(rows.filter(({ reportType }) => reportType === Number(type))).toHaveLength(count);
    }
    for (const sample of facts.samples) {
      const variable = sample.type === 181 ? 'station_pressure' : 'sea_level_pressure';
      expectRow(variable, sample.pressure_hpa, { ...sample, time: '1999122006' }, { reportedError: sample.error_hpa });
    }
  });

  it('IGRA2', async () => {
    const { facts, of, expectRow, expectWind } = await read('igra2_OAX_25030812.txt');
    const [sounding] = facts.soundings;
    const place = { ...sounding, time: sounding.nominal_time };
    expect(of('temperature')).toHaveLength(sounding.levels_present);
    // Every level but the surface has a height, and that of 925 hPa is written as 803.
    expect(of('geopotential_height')).toHaveLength(sounding.levels_present - 1);
    expectRow('geopotential_height', 803, place, { pressureHpa: 925 });
    expectRow('station_pressure', sounding.samples[0].pressure_pa / 100, place);
    for (const { pressure_pa, temperature_c, wind_m_s, wind_from_deg } of sounding.samples) {
      expectRow('temperature', temperature_c + 273.15, place, { pressureHpa: pressure_pa / 100 });
      expectWind(place, pressure_pa / 100, wind_m_s, wind_from_deg);
    }
  });

  it.each(['ioda_adpupa_nc002001.nc', 'ioda_sfc_tv_2018041500.nc4'])('%s', async (name) => {
    const { facts, of, counts, expectRow, expectWind } = await read(name);
    expect(counts).toEqual([0, 0, 0]);
    for (const sample of facts.samples) {
      const [meta, value] = ['MetaData', 'ObsValue'].map((group) => (member) => sample[`${group}/${member}`]);
      const time = new Date(1000 * meta('dateTime')).toISOString();
      const [lat, lon, elevation_m, station] = [
        'latitude',
        'longitude',
        'stationElevation',
        'stationIdentification',
      ].map(meta);
      const [place, pressureHpa] = [
        { time, lat, lon, elevation_m, station },
        (meta('pressure') ?? value('pressure')) / 100,
      ];
      if (value('windSpeed')) expectWind(place, pressureHpa, value('windSpeed'), value('windDirection'));
      else if (value('airTemperature')) expectRow('temperature', value('airTemperature'), place, { pressureHpa });
      else {
        expect(of('virtualTemperature')).toHaveLength(facts.locations);
        expectRow('virtualTemperature', value('virtualTemperature'), place, { pressureHpa });
      }
    }
  });

  it.each(['obs_seq.final.ascii.medium', 'obs_seq.out.GSI.small'])('%s', async (name) => {
    const { facts, rows, of, expectRow } = await read(name);
    const variableOf = (type) =>
      ({ LAND_SFC_PRESSURE: 'station_pressure', GPSRO_REFRACTIVITY: type })[type] ??
      type
        .replace(/^[A-Z]+_/, '')
        .toLowerCase()
        .replace('wind_component', 'component_of_wind');
    const counts = {};
    for (const [type, count] of Object.entries(facts.by_type))
      counts[variableOf(type)] = count + (counts[variableOf(type)] ?? 0);
    expect(rows).toHaveLength(facts.records);
    for (const [variable, count] of Object.entries(counts)) expect(of(variable)).toHaveLength(count);
    for (const sample of facts.samples) {
      const scale = sample.type.endsWith('PRESSURE') ? 0.01 : 1;
      const pressureHpa = scale === 1 && sample.vertical_code === 2 ? sample.vertical / 100 : undefined;
      const reportedError = scale * Math.sqrt(sample.error_variance);
      expectRow(variableOf(sample.type), scale * sample.value, sample, { pressureHpa, reportedError });
    }
  });
});

describeIf([shared, needs.program('bufr_dump')], 'real BUFR', () => {
  it.each(['synop_dwd_20210516.bufr', 'synop_global_2018110212.bufr'])('%s', async (name) => {
    const { facts, counts, badRows, expectPressures } = await read(name);
    expect(badRows).toBe(0);
    if (facts.with_station_pressure) expect(counts).toEqual([facts.with_station_pressure, 0, facts.with_sea_level]);
    for (const sample of facts.samples) {
      const place = { ...sample, elevation_m: sample.barometer_m ?? sample.elevation_m };
      expectPressures(place, sample.station_pressure_pa / 100, undefined, sample.sea_level_pa / 100);
    }
  });

  it('temp_global_2008120812.bufr', async () => {
    const { facts, rows, expectRow } = await read('temp_global_2008120812.bufr');
    expect(distinct(rows, (row) => row.station)).toBe(facts.subsets);
    for (const sample of facts.samples) {
      expectRow('temperature', sample.first_temperature_k, sample, { pressureHpa: sample.first_pressure_pa / 100 });
      expectRow('temperature', sample.temperature_500hpa_k, sample, { pressureHpa: 500 });
    }
  });
});
