import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';
import { useDevice } from '../../../../src/engine/compute/device.ts';
import { DAY_MS, HOUR_MS } from '../../../../src/engine/formats/time.ts';
import { PressureLevelModel } from '../../../../src/engine/models/neuralgcm/pressure-level-model.ts';
import { areaMean, gridField } from '../../../../src/engine/sphere/grid.ts';
import { checkpointBytes, syntheticCheckpoint, syntheticWeather } from '../../../support/neuralgcm.ts';
import { largestDifference, relativeError } from '../../../support/numbers.ts';

const START_MS = Date.UTC(1995, 2, 18);
const keys = (...members) => members.map((member) => ({ seed: 5, member }));
const bits = ({ variables }) =>
  Buffer.concat(Object.values(variables).map((x) => Buffer.from(x.buffer))).toString('base64');

describe.each([true, false])('a model with stochastic = %s', (stochastic) => {
  let bytes, model, inputs, forcings, warmer;
  const after = (state, hours, of = model) => of.unroll(state, forcings, { steps: hours, postProcess: () => 0 }).state;

  function increment(temperatureK, logPressure) {
    const points = 32 * 16;
    const zeros = () => new Float32Array(5 * points);
    const names = ['u_component_of_wind', 'v_component_of_wind', ...model.air.tracers];
    return {
      logSurfacePressure: gridField(model.geometry.grid, () => logPressure),
      levels: { ...Object.fromEntries(names.map((name) => [name, zeros()])), temperature: zeros().fill(temperatureK) },
    };
  }

  /** Through every operation, with two members that differ. */
  function exercise() {
    const start = model.encode([inputs, warmer], forcings, keys(0, 1));
    const changed = model.addIncrement(start, [increment(0, 0), increment(1, 0.001)]);
    const loaded = model.loadMembers(model.saveMembers(changed), keys(0, 1));
    const { state, outputs } = model.unroll(loaded, forcings, { steps: 1, timedelta: 2 * HOUR_MS });
    const results = [
      ...model.saveMembers(state).map(({ variables }) => variables),
      ...model.sigmaFields(state).map(({ levels }) => levels),
      ...outputs[0].map(({ fields }) => fields),
    ];
    for (const each of [start, changed, loaded, state]) each.dispose();
    return results.flatMap(Object.values);
  }

  function expectClose(actual, expected) {
    expect(actual).toHaveLength(expected.length);
    actual.forEach((values, n) => expect(relativeError(values, expected[n])).toBeLessThan(2e-4));
  }

  beforeAll(async () => {
    await useDevice();
    bytes = checkpointBytes(syntheticCheckpoint({ stochastic }));
    model = PressureLevelModel.fromCheckpoint(bytes);
    ({ inputs, forcings } = syntheticWeather(model.dataCoords, START_MS));
    warmer = { ...inputs, fields: { ...inputs.fields, temperature: inputs.fields.temperature.map((t) => t + 1) } };
  });

  it('decodes what it encoded, and stays physical for two days', () => {
    const start = model.encode(inputs, forcings, keys(0));
    const { state, outputs } = model.unroll(start, forcings, { steps: 2, timedelta: DAY_MS, startWithInput: true });
    expect([...outputs.map(([{ timeMs }]) => timeMs), state.timeMs]).toEqual(
      [0, 1, 2].map((d) => START_MS + d * DAY_MS),
    );
    const at500hPa = ({ fields }) => fields.temperature.subarray(4 * 512, 5 * 512);
    expect(largestDifference(at500hPa(outputs[0][0]), at500hPa(inputs))).toBeLessThan(2);
    const [{ levels }] = model.sigmaFields(state);
    expect(levels.temperature.every((t) => t > 180 && t < 320)).toBe(true);
    expect(levels.u_component_of_wind.every((u) => Math.abs(u) < 60)).toBe(true);
  });

  it('gives a member the same bits alone, in company, and across a restart', () => {
    const together = after(model.encode([inputs, warmer], forcings, keys(3, 7)), 3);
    const halfway = model.saveMembers(after(model.encode(warmer, forcings, keys(7)), 1));
    const [alone] = model.saveMembers(after(model.loadMembers(halfway, keys(7)), 2));
    expect(alone).toMatchObject({ index: 7, timeMs: START_MS + 3 * HOUR_MS });
    expect(bits(alone) === bits(model.saveMembers(together)[1])).toBe(true);
    expect(Object.keys(alone.variables)).toEqual(Object.keys(model.layout.variables));
    const [rekeyed] = model.saveMembers(after(model.loadMembers(halfway, keys(8)), 2));
    expect([rekeyed.index, bits(rekeyed) === bits(alone)]).toEqual([8, !stochastic]);
  });

  it('agrees on wasm and on the fastest device', async () => {
    const expected = exercise();
    await useDevice('wasm');
    expectClose(exercise(), expected);
    await useDevice();
  });

  it.each(['wasm', 'auto'])('leaves no tensor behind on %s, even when it fails', async (device) => {
    await useDevice(device);
    exercise();
    const before = tf.memory().numTensors;
    exercise();
    const state = model.encode(inputs, forcings);
    expect(() => model.advance(state, { ...forcings, fields: {} })).toThrow(/is missing/);
    state.dispose();
    expect(tf.memory().numTensors).toBe(before);
    expect(() => model.decode(state, forcings)).toThrow(/disposed/);
  });

  it('adds an increment to the state and its memory, and no bit for a zero one', () => {
    const state = after(model.encode(inputs, forcings, keys(0)), 1);
    const [before] = model.saveMembers(state);
    expect(bits(model.saveMembers(model.addIncrement(state, [increment(0, 0)]))[0]) === bits(before)).toBe(true);
    const changed = model.addIncrement(state, [increment(2, 0.01)]);
    const [old, now] = [state, changed].map((each) => model.sigmaFields(each)[0]);
    expect(
      largestDifference(
        now.levels.temperature,
        old.levels.temperature.map((t) => t + 2),
      ),
    ).toBeLessThan(1e-3);
    expect(
      largestDifference(
        now.logSurfacePressure,
        old.logSurfacePressure.map((x) => x + 0.01),
      ),
    ).toBeLessThan(1e-5);
    const [{ variables }] = model.saveMembers(changed);
    const change = (name) => variables[name][0] - before.variables[name][0];
    if (stochastic) expect(variables.random_modal).toEqual(before.variables.random_modal);
    else expect(change('memory_temperature_variation')).toBeCloseTo(change('temperature_variation'), 4);
  });

  it.each([
    [{}, false],
    [{ fixMeanSurfacePressure: true }, true],
    [{ gin: 'dycore/SequentialStepFilter.filter_modules = (@ExponentialFilter, @ps/FixGlobalMeanFilter)' }, true],
  ])('with %j holds the mean of log surface pressure: %s', (options, held) => {
    const own = PressureLevelModel.fromCheckpoint(bytes, options);
    const start = own.encode(inputs, forcings);
    const mean = (state) => own.saveMembers(state)[0].variables.log_surface_pressure[0];
    expect(mean(after(start, 6, own)) === mean(start)).toBe(held);
    expect(mean(own.addIncrement(start, [increment(0, 0.01)])) === mean(start)).toBe(held);
  });

  it('takes the nearest forcing, and the even one of two', () => {
    const series = [0, 2, 4].map((hours) => ({ ...forcings, timeMs: START_MS + hours * HOUR_MS }));
    const postProcess = (_, record) => series.indexOf(record);
    const { outputs } = model.unroll(model.encode(inputs, forcings), series, { steps: 5, postProcess });
    expect(outputs).toEqual([0, 1, 2, 2, 2]);
  });

  it('says what is wrong with its data', () => {
    const state = model.encode(inputs, forcings);
    const encodeWith = (fields) => () => model.encode({ ...inputs, fields: { ...inputs.fields, ...fields } }, forcings);
    expect(encodeWith({ temperature: undefined })).toThrow(/"temperature" .* is missing/);
    expect(encodeWith({ temperature: new Float32Array(3) })).toThrow(/has 3 values/);
    expect(encodeWith({ temperature: inputs.fields.temperature.with(9, NaN) })).toThrow(/missing values/);
    expect(encodeWith({ geopotential: new Float32Array(8 * 512) })).toThrow(/no plausible surface pressure/);
    expect(() => model.advance(state, { ...forcings, timeMs: START_MS - 400 * DAY_MS })).toThrow(/too far/);
    expect(() => model.unroll(state, forcings, { steps: 1, timedelta: 1.5 * HOUR_MS })).toThrow(/not a multiple/);
    expect(() => model.loadMembers([{ index: 0, timeMs: 0, variables: {} }], 'off')).toThrow(/no "vorticity"/);
  });

  if (!stochastic) return;

  it('draws random fields of unit variance that decay', () => {
    const { sphere } = model.air;
    const { noise } = model.parts.stepper;
    const first = keys(...Array(300).keys()).map((key) => noise.draw(key, 'initial', 0));
    const later = first.map((fields, member) => noise.update(fields, { seed: 5, member }, HOUR_MS, HOUR_MS));
    const onGrid = (fields) => sphere.toGrid(tf.tensor(fields.slice(0, 32 * 17), [32, 17])).dataSync();
    const products = (a, b) => {
      const other = onGrid(b);
      return areaMean(
        sphere.grid,
        onGrid(a).map((x, at) => x * other[at]),
      );
    };
    const covariance = (a, b) => a.reduce((sum, fields, n) => sum + products(fields, b[n]), 0) / a.length;
    expect(covariance(first, first)).toBeCloseTo(1, 1);
    expect(covariance(later, later)).toBeCloseTo(1, 1);
    expect(covariance(first, later)).toBeCloseTo(Math.exp(-1 / 3), 1);
  });

  it('converts units and times', () => {
    expect(model.fromNondimUnits(1, 'meter / second')).toBeCloseTo(929.1787248, 6);
    expect(model.fromNondimUnits(1, 'm**2 s**-2') / model.fromNondimUnits(1, 'J/kg')).toBeCloseTo(1, 12);
    expect(model.toNondimUnits(Float32Array.of(1), 'hour')[0]).toBeCloseTo(0.525024, 6);
    expect(() => model.toNondimUnits(1, 'furlong')).toThrow(/"furlong" are not known/);
    expect(model.datetimeToSimTime(Date.UTC(1959, 0, 2))).toBeCloseTo(-92034.607104, 6);
    expect(model.simTimeToDatetime(-92034.607)).toBe(Date.UTC(1959, 0, 2));
  });

  it('goes to a dataset and back, with its axes in any order', () => {
    const series = [inputs, { ...warmer, timeMs: START_MS + HOUR_MS }];
    expect(model.inputsFromDataset(model.dataToDataset(series))).toEqual(series);
    const dataset = model.dataToDataset(forcings);
    const ice = dataset.variables.sea_ice_cover;
    const values = ice.values.map((_, at) => ice.values[(at % 32) * 16 + Math.floor(at / 32)]);
    dataset.variables.sea_ice_cover = { ...ice, dimensions: ['latitude', 'longitude'], values };
    expect(model.forcingsFromDataset(dataset)).toEqual([forcings]);
    values[3] = NaN;
    expect(() => model.forcingsFromDataset(dataset)).toThrow(/"sea_ice_cover" has missing values/);
    dataset.variables.latitude = {
      ...dataset.variables.latitude,
      values: model.dataCoords.grid.latitudesDeg.toReversed(),
    };
    expect(() => model.forcingsFromDataset(dataset)).toThrow(/latitude is not the model's/);
  });
});
