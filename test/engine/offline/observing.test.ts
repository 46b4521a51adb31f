import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { METHODS, nameOf } from '../../../src/engine/filters/methods.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { analysed, ATMOSPHERE, OCEAN, range, writeMembers, writeReports } from '../../support/members.ts';
import { scratchFolder } from '../../support/scratch.ts';

const scratch = scratchFolder();
let folders = 0;
const members = (fields, axes) => writeMembers(scratch(String(folders++)), fields, axes);
const valuesOf = (path, name) => readNetcdf(path).variables[name].values;
const { ps, orog, t } = ATMOSPHERE;

describe('pressure reports', () => {
  it('updates the known fields by their covariance with a station, and nothing else', async () => {
    const inputs = members(ATMOSPHERE);
    const { copies, feedback, said } = await analysed(inputs, ['15,60,500,station_pressure,956.61,hPa']);
    expect(said).toContain('Updating ps, t, u in 3 members');
    expect(said).toContain('Localising within 3000 km');
    expect(feedback[0]).toMatchObject({ fate: 'assimilated', background: 954.61, analysis: 955.61, error: 1 });
    const station = 3 * 12 + 2;
    expect(valuesOf(copies[1], 'ps')[station]).toBeCloseTo(95_561, 1);
    expect(valuesOf(copies[1], 'u')[72 + station]).toBeCloseTo(3, 4);
    expect(valuesOf(copies[0], 'ps')[station + 6]).toBe(95_361);
    for (const name of ['t', 'orog', 'tracer']) expect(valuesOf(copies[0], name)).toEqual(valuesOf(inputs[0], name));
  });

  const sigma = { nodes: [0.3, 0.81, 0.99], attributes: { standard_name: 'atmosphere_sigma_coordinate' } };
  it.each([
    ['pressure levels', { ps, orog, t }],
    ['sigma levels', { ps, orog, t: { ...t, value: ({ lev }) => t.value({ lev: lev * 954.61 }) } }, { lev: sigma }],
    [
      'surface fields in other units',
      {
        p: { value: ({ anomaly }) => 954.61 + anomaly, units: 'hPa', standard_name: 'surface_air_pressure' },
        z: { value: () => 500 * 9.80665, units: 'm**2 s**-2' },
        t2m: { value: () => 11.75, units: 'degC' },
      },
    ],
  ])('recovers the standard atmosphere from %s', async (_, fields, axes) => {
    const rows = ['10,-7,,sea_level_pressure,1013,hPa', '89,200,1000,altimeter_setting,1013.25,hPa'];
    const { feedback } = await analysed(members(fields, axes), rows);
    expect(feedback[0].background).toBeCloseTo(1013.25, 1);
    expect(feedback[1].background).toBeCloseTo(feedback[1].observed, 1);
    expect(feedback.map((row) => [row.model_height_m, row.error])).toEqual(Array(2).fill([500, 2.1]));
  });

  it('gives the usual fates, and never assimilates a monitored report', async () => {
    const rows = ['15,60,2000,qfe,795,hPa', '15,90,500,qfe,980,hPa', '15,0,500,qfe,,hPa', '15,30,2,ozone,3,ppm'];
    const monitor = [writeReports(scratch('monitored.csv'), ['45,60,500,qfe,955,hPa'])];
    const inputs = members(ATMOSPHERE);
    const { copies, feedback, said } = await analysed(inputs, rows, { monitor });
    const fates = ['height_gap', 'background_check', 'missing_value', 'monitored', 'unsupported_variable'];
    expect(feedback.map(({ fate }) => fate)).toEqual(fates);
    expect(said).toContain('copied unchanged');
    expect(readFileSync(copies[0])).toEqual(readFileSync(inputs[0]));
  });

  it('uses the sea-level pressure of a report whose other pressures cannot be observed', async () => {
    const msl = { value: ({ anomaly }) => 101_000 + 160 * anomaly, units: 'Pa' };
    const { feedback, said } = await analysed(members({ msl }), ['15,60,0,qfe,1012,hPa', '15,60,0,slp,1012,hPa']);
    expect(feedback).toMatchObject([{ fate: 'assimilated', analysis: 1011 }, { fate: 'unsupported_variable' }]);
    expect(said).toMatch(/station_pressure cannot be used: the files lack surface pressure/);
  });

  it('says what is missing, and takes it from flags', async () => {
    const inputs = members({ ps, ground: orog, t });
    const rows = ['15,60,0,qfe,1013,hPa'];
    await expect(analysed(inputs, rows)).rejects.toThrow(/lack orography or surface geopotential \(name it with --oro/);
    expect((await analysed(inputs, rows, { orography: 'ground' })).feedback[0].background).toBeCloseTo(1013.25, 1);
    expect((await analysed(inputs, rows, { orography: 'none' })).feedback[0].background).toBe(954.61);
  });

  it('does not choose between two fields of one standard name', async () => {
    const twin = { ...t, standard_name: 'air_temperature' };
    const inputs = members({ ps, orog, one: twin, other: twin });
    await expect(analysed(inputs, ['15,60,0,qfe,1013,hPa'])).rejects.toThrow(/it could be one or other/);
  });
});

describe('reports of a field', () => {
  const plane = ({ lon, lat, anomaly }) => ((lon + 540) % 360) / 10 + lat + anomaly;
  it.each([
    ['a global grid from 0°', ['lat', 'lon'], {}],
    ['one from -180°, north first', ['lat', 'lon'], { lon: range(-180, 30, 12), lat: range(90, -30, 7) }],
    ['one with 0° and 360°, longitude first', ['lon', 'lat'], { lon: range(0, 30, 13) }],
    ['an uneven regional one across 0°', ['lon', 'time', 'lat'], { lon: [340, 350, 0, 10], lat: [30, 21, 10] }],
  ])('interpolates and updates on %s', async (_, dimensions, axes) => {
    const inputs = members({ h: { value: plane, dimensions, type: Float64Array } }, axes);
    const options = { localisation: { weight: 'uniform', cutoff: 3e7 } };
    const { copies, feedback } = await analysed(inputs, ['20,-5,,h,39.5,,1'], { options });
    expect(feedback[0]).toMatchObject({ fate: 'assimilated', background: 37.5, analysis: 38.5 });
    const before = valuesOf(inputs[1], 'h');
    valuesOf(copies[1], 'h').forEach((value, at) => expect(value).toBeCloseTo(before[at] + 1, 9));
  });

  it('rejects reports outside a regional grid, and shortens the cutoff', async () => {
    const inputs = members({ h: { value: plane } }, { lon: [-10, 0, 10], lat: [-5, 5] });
    const { feedback, said } = await analysed(inputs, ['5,10,,h,24,,1', '0,11,,h,19,,1', '6,0,,h,24,,1']);
    expect(feedback.map(({ fate }) => fate)).toEqual(['assimilated', 'impossible_position', 'impossible_position']);
    expect(said).toContain('Localising within 1100 km');
  });

  it('converts units, uses a report near a coast but none on land, and keeps the mask', async () => {
    const rows = ['0,70,,sst,290.15,K', '0,80,,sst,15,degC', '0,70,,sst,290.15,K', '0,0,,sst,99,degC'];
    const { copies, feedback } = await analysed(members(OCEAN), rows, { errors: { sst: 1 } });
    const fates = ['assimilated', 'impossible_position', 'duplicate', 'background_check'];
    expect(feedback.map(({ fate }) => fate)).toEqual(fates);
    expect(feedback[0]).toMatchObject({ observed: 17, background: 15, analysis: 16 });
    expect(valuesOf(copies[0], 'sst').filter((value) => value === -999)).toHaveLength(18);
  });

  it('interpolates in depth', async () => {
    const thetao = { value: ({ depth, anomaly }) => 20 - depth / 10 + anomaly, dimensions: ['depth', 'lat', 'lon'] };
    const rows = [0, -55, -200, ''].map((elevation) => `0,0,${elevation},thetao,17,,2`);
    expect((await analysed(members({ thetao }), rows)).feedback).toMatchObject([
      { background: 19.5 },
      { background: 14.5 },
      { fate: 'impossible_position' },
      { fate: 'missing_elevation' },
    ]);
  });

  it('changes nothing without spread', async () => {
    const inputs = members({ h: { value: () => 0.1 } });
    const { copies, feedback } = await analysed(inputs, ['0,0,,h,1,,1']);
    expect(feedback[0].fate).toBe('assimilated');
    expect(readFileSync(copies[2])).toEqual(readFileSync(inputs[2]));
  });

  it.each([
    ['0,0,,sst,15,degC', /has no error.*--error sst=SD/],
    ['0,0,,sst,15,degC,-1', /error -1 is negative/],
    ['0,0,,sst,59,degF,1', /in "degF", but the field is in "degC"/],
    ['0,0,,salt,35,,1', /nothing in it can be observed.*no such field, only sst/s],
  ])('refuses the report %s', (row, message) => expect(analysed(members(OCEAN), [row])).rejects.toThrow(message));
});

describe('every method', () => {
  it.each([...METHODS.map(nameOf), 'letkf', '7'])('%s draws the ensemble to a report', async (method) => {
    const { copies, feedback } = await analysed(members(OCEAN), ['15,0,,sst,19,,0.5'], { method });
    const [{ background, analysis }] = feedback;
    expect(analysis).toBeGreaterThan(background + 0.5);
    expect(copies.reduce((sum, path) => sum + valuesOf(path, 'sst')[36], 0) / 3).toBeCloseTo(analysis, 3);
  });
});

describe('time', () => {
  const rows = ['0,0,,sst,15,degC,1'];

  it('leaves out reports of another time, and says so', async () => {
    const { feedback, said } = await analysed(members(OCEAN, { time: [12] }), rows);
    expect(feedback).toEqual([]);
    expect(said).toContain('1 of 1 reports lie outside the 6 h around 2000-01-01T12:00:00Z');
  });

  it('needs to be stated for another calendar', async () => {
    const inputs = members(OCEAN, { time: { attributes: { units: 'days since 1-1-1', calendar: 'noleap' } } });
    await expect(analysed(inputs, rows)).rejects.toThrow(/noleap.*--time/);
    const { feedback } = await analysed(inputs, rows, { timeMs: Date.UTC(2000, 0, 1, 5) });
    expect(feedback[0]).toMatchObject({ fate: 'assimilated', cycle: '2000-01-01T05:00:00Z' });
  });
});
