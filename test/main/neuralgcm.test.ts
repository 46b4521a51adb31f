// Cycling and forecasting from gridded states, with tiny checkpoints of random weights and with the built-in model.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { createExperiment } from '../../src/engine/experiment/create.ts';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { DAY_MS, HOUR_MS } from '../../src/engine/formats/time.ts';
import { runForecast } from '../../src/engine/run/free-forecast.ts';
import { attempt, cycled, windlass } from '../support/cli.ts';
import { eventsOf } from '../support/experiments.ts';
import { SAMPLE_ATMOSPHERE, SAMPLE_TIME_MS, writeSampleEra5 } from '../support/gridded.ts';
import { writeSyntheticCheckpoint } from '../support/neuralgcm.ts';
import { largestDifference, rms } from '../support/numbers.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
const [stochastic, deterministic, era5] = ['stochastic.pkl', 'deterministic.pkl', 'era5.nc'].map((name) =>
  scratch(name),
);
const set = (...settings) => settings.flatMap((setting) => ['--set', setting]);
const twinOf = (model) => ['--model', model, '--initial', era5, '--members', 5, ...set('twin.stations=150')];
const restartOf = (name, cycle) => join(scratch(name), 'cycles', cycle, 'restart.nc');
const sameBytes = (a, b) => readFileSync(a).equals(readFileSync(b));

async function forecast(name, ...args) {
  await windlass('forecast', ...args, '--out', scratch(name));
  return readNetcdf(scratch(name));
}

// Where the command line is not the subject, these two save starting processes.
async function forecastHere(name, request) {
  await runForecast({ ...request, out: scratch(name) }, { warn() {}, progress() {} });
  return readNetcdf(scratch(name));
}
const cycledHere = async (name, request) => eventsOf(await createExperiment(scratch(name), request, () => {}));

beforeAll(async () => {
  await writeSyntheticCheckpoint(stochastic);
  await writeSyntheticCheckpoint(deterministic, { stochastic: false });
  writeSampleEra5(era5);
});

describe.each([
  ['stochastic', stochastic, set('increments.incremental=false', 'increments.smoothingWavenumber=null')],
  ['deterministic', deterministic, []],
])('a %s checkpoint', (name, model, more) => {
  let cycles;
  beforeAll(async () => {
    cycles = await cycled(scratch(name), ...twinOf(model), '--cycles', 3, ...more);
  });

  it('cycles from six hours after its state, with members that differ', () => {
    expect(cycles.map(({ time }) => time.slice(0, 13))).toEqual(['2020-01-01T06', '2020-01-01T12', '2020-01-01T18']);
    for (const { departures, spread } of cycles) {
      expect(spread.background.surfacePressureHpa).toBeGreaterThan(0.01);
      expect(departures.assimilated.rmsOmaHpa).toBeLessThan(departures.assimilated.rmsOmbHpa);
    }
  });

  it("stores the original's variables", () => {
    const { variables } = readNetcdf(restartOf(name, '20200101T0600Z'));
    expect(variables.temperature_variation.dimensions).toEqual([
      'member',
      'sigma',
      'longitudinal_mode',
      'total_wavenumber',
    ]);
    expect(variables.sim_time.values[0]).toBeCloseTo(
      ((Date.UTC(2020, 0, 1, 6) - Date.UTC(1979, 0, 1)) / HOUR_MS) * 0.525024,
      5,
    );
    expect(variables).toHaveProperty(name === 'stochastic' ? 'random_modal' : 'memory_vorticity');
  });

  it('goes on from a restart on one task to the same bits', async () => {
    await cycledHere(`${name}-on`, { initial: [restartOf(name, '20200101T0600Z')], cycles: 2 });
    expect(sameBytes(restartOf(`${name}-on`, '20200101T1800Z'), restartOf(name, '20200101T1800Z'))).toBe(true);
  });

  it('forecasts from a member of a restart', async () => {
    const restart = restartOf(name, '20200101T1800Z');
    const first = await forecastHere('a.nc', { model, initial: [restart], hours: 6 });
    const second = await forecast('b.nc', '--model', model, '--initial', restart, '--hours', 6, '--member', 1);
    expect([...first.variables.time.values].map((hours) => hours * HOUR_MS - SAMPLE_TIME_MS)).toEqual([
      18 * HOUR_MS,
      DAY_MS,
    ]);
    expect(largestDifference(first.variables.temperature.values, second.variables.temperature.values)).toBeGreaterThan(
      0.01,
    );
  });
});

it('starts at another date with a wide spread, and says what stands in', async () => {
  await windlass('init', scratch('moved'), ...twinOf(stochastic), '--start', '1995-03-18', '--cycles', 1);
  const { code, stderr } = await attempt('run', scratch('moved'));
  expect(code).toBe(0);
  expect(stderr).toMatch(
    /era5.nc: the state of 2020-01-01T00:00:00Z stands in for 1995-03-17T12:00:00Z.*1.00.*sea_surface_temperature/,
  );
  const spreadOf = (name, cycle) =>
    rms(readNetcdf(join(scratch(name), 'cycles', cycle, 'analysis.nc')).variables.temperature_background_spread.values);
  expect(spreadOf('moved', '19950318T0000Z')).toBeGreaterThan(2 * spreadOf('stochastic', '20200101T0600Z'));
});

it('takes the nearest record of forcing files', async () => {
  const timesMs = [0, 10].map((hours) => SAMPLE_TIME_MS + hours * HOUR_MS);
  const files = writeSampleEra5(scratch('sst.nc'), {
    timesMs,
    variables: ['sea_surface_temperature', 'sea_ice_cover'],
  });
  const settings = ['twin.stations=150', `model.forcing=[${JSON.stringify(files)}]`];
  await cycledHere('forced', { model: stochastic, initial: [era5], members: 5, cycles: 2, set: settings });
  const sst = (name, cycle) => readNetcdf(restartOf(name, cycle)).variables.sea_surface_temperature.values;
  expect(largestDifference(sst('forced', '20200101T0600Z'), sst('stochastic', '20200101T1200Z'))).toBe(0);
  expect(largestDifference(sst('forced', '20200101T1200Z'), sst('stochastic', '20200101T1200Z'))).toBeGreaterThan(0.1);
});

describe('a forecast from a gridded state', () => {
  it.each(['builtin', stochastic])('follows its seed, or has no noise: %#', async (model) => {
    const settings = model === 'builtin' ? ['model.truncation=21'] : [];
    const from = ['--model', model, '--initial', era5, '--hours', 2, ...set(...settings)];
    for (const name of ['one.nc', 'again.nc'])
      await forecastHere(name, { model, initial: [era5], hours: 2, set: settings, seed: 1 });
    await forecast('other.nc', ...from, '--seed', 2);
    await forecast('quiet.nc', ...from, '--no-noise');
    const isSame = (name) => sameBytes(scratch('one.nc'), scratch(`${name}.nc`));
    expect(['again', 'other', 'quiet'].map(isSame)).toEqual([true, false, false]);
  });

  it('of the built-in model starts where the file is, and stays near it', async () => {
    const { dimensions, variables } = await forecast(
      'builtin.nc',
      '--model',
      'builtin',
      '--initial',
      era5,
      '--hours',
      12,
    );
    expect(dimensions).toEqual({ time: 3, level: 37, latitude: 64, longitude: 128 });
    expect(variables.mean_sea_level_pressure.dimensions).toEqual(['time', 'latitude', 'longitude']);
    const level = variables.level.values.indexOf(500);
    const errorAt = (record) =>
      rms(
        variables.temperature.values
          .subarray((record * 37 + level) * 8192, (record * 37 + level + 1) * 8192)
          .map((kelvin, at) => {
            const [lon, lat] = [variables.longitude.values[at % 128], variables.latitude.values[at >> 7]];
            return kelvin - SAMPLE_ATMOSPHERE.temperature[2](lon, lat, 500, SAMPLE_TIME_MS);
          }),
      );
    expect(errorAt(0)).toBeLessThan(0.3);
    expect(errorAt(2)).toBeLessThan(3);
  });
});

describe('bad input ends with code 2 and a message', () => {
  const forecastOf = (model, initial, ...more) => [
    'forecast',
    '--model',
    model,
    '--initial',
    initial,
    '--hours',
    6,
    '--out',
    scratch('x.nc'),
    ...more,
  ];

  it.each([
    [['init', scratch('x'), '--model', stochastic, '--start', '2020-01-01'], /needs a state to start from/],
    [['init', scratch('x'), '--model', era5, '--initial', era5], /era5.nc: .*pickle/],
    [['init', scratch('x'), '--model', 'stochastic_1_4_deg', '--initial', era5], /windlass models stochastic_1_4_deg/],
    [forecastOf('builtin', restartOf('stochastic', '20200101T0600Z')), /model is built-in .* NeuralGCM stochastic/],
    [forecastOf(deterministic, restartOf('stochastic', '20200101T0600Z')), /restart.nc: /],
    [forecastOf(stochastic, era5, '--every', 4), /does not divide/],
    [forecastOf(stochastic, era5, '--out', era5), /one of the inputs/],
  ])('%#', async (args, message) => {
    expect(await attempt(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });

  it('stale forcing', async () => {
    const old = writeSampleEra5(scratch('old.nc'), {
      timesMs: [SAMPLE_TIME_MS - 400 * DAY_MS],
      variables: ['sea_surface_temperature', 'sea_ice_cover'],
    });
    expect(await attempt(...forecastOf(stochastic, era5, '--forcing', old))).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/old.nc: /),
    });
  });
});
