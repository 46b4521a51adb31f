import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { HOUR_MS } from '../../../../src/engine/formats/time.ts';
import { gaussianGrid, gridField } from '../../../../src/engine/sphere/grid.ts';
import {
  SAMPLE_ATMOSPHERE,
  SAMPLE_SURFACE,
  SAMPLE_TIME_MS,
  sampleEra5,
  writeDataset,
} from '../../../support/gridded.ts';
import { relativeError } from '../../../support/numbers.ts';
import { describeIf, needs } from '../../../support/requirements.ts';
import { scratchFolder } from '../../../support/scratch.ts';
import { ALOFT, LEVELS_HPA, readState, SURFACE } from './reading.ts';

const scratch = scratchFolder();
const timesMs = [SAMPLE_TIME_MS, SAMPLE_TIME_MS + 6 * HOUR_MS];
const steps = (first, step, length) => Array.from({ length }, (_, at) => first + at * step);
const fieldsOf = ({ variables }) => Object.values(variables).filter(({ dimensions }) => dimensions.length > 2);

function write(name, options = {}, change = () => undefined) {
  const dataset = sampleEra5({ timesMs, levelsHpa: LEVELS_HPA, stepDeg: 15, ...options });
  change(dataset, dataset.variables);
  return writeDataset(scratch(name), dataset);
}

let plain;
beforeAll(async () => (plain = await readState(write('plain.nc'))));
afterEach(() => vi.unstubAllEnvs());

async function expectPlain(paths, tolerance = 1e-7) {
  const state = await readState(paths);
  expect([state.timesMs, state.warnings]).toEqual([timesMs, []]);
  for (const name of [...ALOFT, ...SURFACE]) {
    expect(relativeError(state.fields[name], plain.fields[name]), name).toBeLessThan(tolerance);
  }
}

function pack(dataset) {
  for (const field of fieldsOf(dataset)) {
    const valid = [...field.values].filter(Number.isFinite);
    const [least, most] = [Math.min(...valid), Math.max(...valid)];
    const [scale_factor, add_offset] = [(most - least) / 65532, (most + least) / 2];
    Object.assign(field.attributes, { scale_factor, add_offset, _FillValue: Int16Array.of(-32767) });
    field.values = Int16Array.from(field.values, (x) =>
      Number.isNaN(x) ? -32767 : Math.round((x - add_offset) / scale_factor),
    );
  }
}

describe('layouts of gridded NetCDF', () => {
  it("passes data on the model's grid through bit for bit, in the engine's order", async () => {
    const grid = gaussianGrid(16, 8);
    const axes = { longitudesDeg: steps(-180, 22.5, 16), latitudesDeg: [...grid.latitudesDeg].reverse() };
    const { fields } = await readState(write('gaussian.nc', axes));
    const expected = (hpa) =>
      gridField(grid, (lon, lat) => SAMPLE_ATMOSPHERE.temperature[2](lon, lat, hpa, timesMs[1]));
    expect([...fields.temperature]).toEqual(LEVELS_HPA.flatMap((hpa) => [...expected(hpa)]));
  });

  it.each([
    ['latitudes from the south', { latitudesDeg: steps(-90, 15, 13) }],
    ['longitudes from -180', { longitudesDeg: steps(-180, 15, 24) }],
    ['a repeated seam column', { longitudesDeg: steps(-180, 15, 25) }],
    ['longitudes running west from 360', { longitudesDeg: steps(360, -15, 25) }],
    ['levels from the ground up', { levelsHpa: LEVELS_HPA.toReversed() }],
    ['times in reverse', { timesMs: timesMs.toReversed() }],
    ['another order of axes', { order: ['longitude', 'time', 'latitude', 'level'] }],
  ])('reads %s', (name, options) => expectPlain(write(`${name}.nc`, options)));

  it('reads packed shorts', () => expectPlain(write('packed.nc', {}, pack), 1e-4));

  it('reads long names, levels in Pa, heights, °C and per cent', () => {
    const restate = (variable, units, convert) =>
      Object.assign(variable, { attributes: { units }, values: variable.values.map(convert) });
    const path = write('long.nc', {}, (_, variables) => {
      restate(variables.level, 'Pa', (hpa) => 100 * hpa);
      restate(variables.z, 'gpm', (z) => z / 9.80665);
      restate(variables.sst, 'degC', (kelvin) => kelvin - 273.15);
      restate(variables.siconc, '%', (share) => 100 * share);
      for (const [long, [short]] of Object.entries({ ...SAMPLE_ATMOSPHERE, ...SAMPLE_SURFACE })) {
        variables[long] = variables[short];
        Reflect.deleteProperty(variables, short);
      }
    });
    return expectPlain(path, 1e-6);
  });

  it('merges final and preliminary ERA5 along expver', () => {
    const path = write('expver.nc', {}, (dataset) => {
      dataset.dimensions.expver = 2;
      for (const field of fieldsOf(dataset)) {
        const half = field.values.length / 2;
        const values = new Float32Array(4 * half).fill(NaN);
        values.set(field.values.subarray(0, half));
        values.set(field.values.subarray(half), 3 * half);
        Object.assign(field, { values, dimensions: field.dimensions.toSpliced(1, 0, 'expver') });
      }
    });
    return expectPlain(path);
  });

  it("takes a forecast's start plus its lead", () => {
    const path = write('forecast.nc', {}, (_, variables) => {
      variables.time.values = variables.time.values.map((hours) => hours - 24);
      variables.step = { dimensions: [], attributes: { units: 'hours' }, values: Float64Array.of(24) };
    });
    return expectPlain(path);
  });

  it('joins a folder split by variable, level and time, and ignores the ground and other files', async () => {
    for (const timeMs of timesMs) {
      write(`split/clouds-${timeMs}`, { timesMs: [timeMs], variables: ALOFT.slice(5) });
      for (const hpa of LEVELS_HPA) {
        write(`split/${hpa}-${timeMs}.nc`, { timesMs: [timeMs], levelsHpa: [hpa], variables: ALOFT.slice(0, 5) });
      }
    }
    write('split/single.nc', { variables: SURFACE }, (_, variables) => {
      variables.z = { ...variables.sst, attributes: { units: 'm**2 s**-2' } };
    });
    writeFileSync(scratch('split/README.txt'), 'Converted from GRIB.');
    await expectPlain(scratch('split'));
    await expectPlain([scratch('split'), scratch('plain.nc')]);
  });

  it('reads a zip archive, names its members in messages and leaves nothing unpacked', async () => {
    const zip = (name, files) => {
      const entries = Object.entries(files).map(([entry, path]) => [entry, readFileSync(path)]);
      writeFileSync(scratch(name), zipSync(Object.fromEntries(entries)));
      return scratch(name);
    };
    mkdirSync(scratch('temporary'));
    vi.stubEnv('TMPDIR', scratch('temporary'));
    const parts = { 'a/pl.nc': write('pl.nc', { variables: ALOFT }), 'sl.nc': write('sl.nc', { variables: SURFACE }) };
    await expectPlain(zip('download.nc', parts));
    const regional = zip('europe.zip', { 'data.nc': write('europe.nc', { latitudesDeg: [60, 50, 40] }) });
    await expect(readState(regional)).rejects.toThrow(/europe.zip \(data.nc\): .* is regional/);
    expect(readdirSync(scratch('temporary'))).toEqual([]);
  });
});

describeIf([needs.program('ncgen'), needs.program('ncdump')], "the Copernicus store's NetCDF-4", () => {
  it('reads valid_time, pressure_level, a scalar number and a string expver', () => {
    const path = write('before.nc', { levelsHpa: LEVELS_HPA.toReversed() }, (_, { time }) => {
      Object.assign(time, {
        attributes: { units: 'seconds since 1970-01-01' },
        values: Float64Array.from(timesMs, (ms) => ms / 1000),
      });
    });
    const cdl = execFileSync('ncdump', ['-p', '9', path], { maxBuffer: 1e8 })
      .toString()
      .replaceAll(/\btime\b/g, 'valid_time')
      .replaceAll(/\blevel\b/g, 'pressure_level')
      .replace('double valid_time', 'int64 number; string expver(valid_time); int64 valid_time')
      .replace('t:units', 't:_DeflateLevel = 1; t:_Shuffle = "true"; t:_FillValue = NaNf; t:units')
      .replace('data:', 'data: number = 0; expver = "0001", "0005";');
    execFileSync('ncgen', ['-k', 'nc4', '-o', scratch('new.nc')], { input: cdl });
    return expectPlain(scratch('new.nc'));
  });
});
