import { writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../../src/engine/errors.ts';
import { DAY_MS } from '../../../../src/engine/formats/time.ts';
import { checkForcingAge, openGridded } from '../../../../src/engine/models/gridded/index.ts';
import { specificHumidity } from '../../../../src/engine/models/gridded/moisture.ts';
import { SAMPLE_TIME_MS, sampleEra5, writeDataset } from '../../../support/gridded.ts';
import { largestDifference } from '../../../support/numbers.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { ALOFT, GRID, LEVELS_HPA, readState, SURFACE } from './reading.ts';

const scratch = scratchFolder();
const day = (number) => SAMPLE_TIME_MS + number * DAY_MS;

function write(name, options = {}, change = () => undefined) {
  const dataset = sampleEra5({ levelsHpa: LEVELS_HPA, stepDeg: 15, ...options });
  change(dataset.variables, dataset);
  return writeDataset(scratch(name), dataset);
}

describe('what a file lacks', () => {
  it('is interpolated and extended downwards close to the truth, with a warning', async () => {
    const request = { levelsHpa: [400, 600, 925, 1000] };
    const truth = await readState(write('all.nc', request), request);
    const { fields, warnings } = await readState(write('few.nc', { levelsHpa: [100, 300, 500, 700, 850] }), request);
    expect(largestDifference(fields.temperature, truth.fields.temperature)).toBeLessThan(4);
    expect(largestDifference(fields.geopotential, truth.fields.geopotential)).toBeLessThan(100);
    expect(warnings).toEqual([
      expect.stringMatching(/few.nc: .* interpolated to 400, 600 hPa and extrapolated to 925, 1000/),
    ]);
  });

  it('is extended upwards as a dry, cloudless stratosphere in hydrostatic balance', async () => {
    const path = write('low.nc', { levelsHpa: [200, 300, 500, 700, 850] });
    const { fields } = await readState(path, { levelsHpa: [1, 2, 200] });
    const column = (name) => [0, 128, 256].map((at) => fields[name][at + 4]);
    const [kelvin, z] = [column('temperature'), column('geopotential')];
    expect(kelvin[0] - kelvin[2]).toBeCloseTo(54, 2);
    expect((z[0] - z[1]) / (287.05 * Math.LN2 * ((kelvin[0] + kelvin[1]) / 2))).toBeCloseTo(1, 2);
    expect(column('specific_humidity')[0]).toBeCloseTo(3e-6, 9);
    expect(column('specific_cloud_ice_water_content')[0]).toBe(0);
    expect(column('u_component_of_wind')[0]).toBe(column('u_component_of_wind')[2]);
  });

  it('has no cloud where the cloud fields are missing, with a warning', async () => {
    const { fields, warnings } = await readState(write('clear.nc', { variables: [...ALOFT.slice(0, 5), ...SURFACE] }));
    expect(new Set([...fields[ALOFT[5]], ...fields[ALOFT[6]]])).toEqual(new Set([0]));
    expect(warnings).toEqual([
      expect.stringMatching(/liquid_water_content, .*ice_water_content: missing, so set to zero/),
    ]);
  });

  it('turns relative into specific humidity, over water and over ice', () => {
    // From saturation pressures of 23.39 hPa at 20 °C, and 0.1284 hPa over ice at −40 °C.
    expect(specificHumidity(0.5, 293.15, 1000) / 7.306e-3).toBeCloseTo(1, 2);
    expect(specificHumidity(1, 233.15, 300) / 2.662e-4).toBeCloseTo(1, 2);
  });

  it('takes the skin temperature over the sea for a missing SST, and freezes the coldest sea', async () => {
    const path = write('skin.nc', { variables: [...ALOFT, SURFACE[0]] }, (variables) => {
      const { sst } = variables;
      variables.skt = { ...sst, values: sst.values.map((kelvin) => (kelvin < 272 ? 240 : kelvin || 330)) };
      variables.lsm = { ...sst, attributes: {}, values: sst.values.map((kelvin) => +Number.isNaN(kelvin)) };
      delete variables.sst;
    });
    const [{ fields, warnings }, truth] = [await readState(path), await readState(write('true.nc'))];
    expect(largestDifference(fields.sea_surface_temperature, truth.fields.sea_surface_temperature)).toBeLessThan(0.6);
    expect([fields.sea_ice_cover[0], fields.sea_ice_cover[4]]).toEqual([1, 0]);
    expect(warnings).toEqual([expect.stringMatching(/skin_temperature.* stands in/), expect.stringMatching(/frozen/)]);
  });
});

describe('forcing', () => {
  it('comes from a single-level file alone: the period and the nearest record on either side', async () => {
    const path = write('single.nc', { variables: SURFACE, timesMs: [0, 1, 2, 3, 4].map(day) });
    const data = await openGridded([path], expect.unreachable);
    const records = (period) => data.forcings({ grid: GRID, variables: SURFACE, ...period });
    const times = (period) => records(period).map(({ timeMs }) => timeMs);
    expect(data.timesMs).toEqual([]);
    expect(times({ fromMs: day(1.5), toMs: day(2.5) })).toEqual([1, 2, 3].map(day));
    expect(times({ fromMs: day(9), toMs: day(10) })).toEqual([day(4)]);
    expect(times({})).toHaveLength(5);
    expect(records({})[0].fields.sea_surface_temperature.every((kelvin) => kelvin > 271 && kelvin < 304)).toBe(true);
    data.close();
  });

  it('is stale after two weeks and refused from a year on', () => {
    const warnings = [];
    const check = (days) => checkForcingAge([{ timeMs: day(0) }], day(days), 'sst.nc', (text) => warnings.push(text));
    [14, -15].forEach(check);
    expect(warnings).toEqual([expect.stringMatching(/^sst.nc: .*sea_surface_temperature.*2020-01-01.*15 days/)]);
    expect(() => check(365)).toThrow(InputError);
  });
});

describe('unfit files', () => {
  const members = (variables, { dimensions }) => {
    dimensions.number = 2;
    const { t } = variables;
    variables.t = {
      ...t,
      dimensions: ['number', ...t.dimensions],
      values: Float32Array.from([...t.values, ...t.values]),
    };
  };

  it.each([
    ['hemisphere', { latitudesDeg: [90, 75, 60, 45, 30, 15, 0] }, undefined, /regional, with latitudes 0 to 90/],
    ['sector', { longitudesDeg: [-30, -15, 0, 15, 30] }, undefined, /regional, .* longitudes -30 to 30/],
    ['two-levels', { levelsHpa: [500, 850] }, undefined, /only at 500, 850 hPa, too few levels/],
    ['no-wind', {}, (variables) => delete variables.v, /no v_component_of_wind \("v"\) on pressure levels/],
    ['no-sea', { variables: ALOFT }, undefined, /no sea_surface_temperature \("sst"\) or sea_ice_cover/],
    ['surface', { variables: SURFACE }, undefined, /only surface fields/],
    ['nan', {}, ({ t }) => (t.values[5] = NaN), /temperature \("t"\) at 10 hPa on 2020-01-01.* NaN or missing at 1 of/],
    ['all-land', {}, ({ sst }) => sst.values.fill(NaN), /sea_surface_temperature .* NaN or missing/],
    ['knots', {}, ({ u }) => (u.attributes.units = 'knots'), /\("u"\) is in "knots". Convert it to "m s-1"/],
    ['celsius', {}, ({ t }) => (t.values = t.values.map((x) => x - 273)), /temperature .* no weather/],
    ['height', {}, ({ z }) => (z.values = z.values.map((x) => x / 9.8)), /geopotential .* at a height of/],
    ['timeless', {}, (variables) => delete variables.time, /has no time/],
    ['members', {}, members, /"t" has 2 entries along "number"/],
  ])('are refused by name: %s', async (name, options, change, message) => {
    const error = await readState(write(`${name}.nc`, options, change)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(`${name}.nc: `);
    expect(error.message).toMatch(message);
  });

  it('include two that disagree, one of another format, and one without the time asked for', async () => {
    const [a, b] = [write('a.nc'), write('b.nc', {}, ({ t }) => (t.values[30] += 1))];
    await expect(readState([a, b])).rejects.toThrow(/a.nc and .*b.nc hold two different fields of temperature/);
    await expect(readState(a, { timeMs: day(1) })).rejects.toThrow(/no state for 2020-01-02.*only for 2020-01-01/);
    writeFileSync(scratch('page.nc'), '<html>');
    await expect(readState(scratch('page.nc'))).rejects.toThrow(/page.nc: it is no NetCDF or GRIB file/);
  });
});
