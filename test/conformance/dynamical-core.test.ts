// The core against results of Dinosaur 1.3.6, with the tolerances recommended for float32.
import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, it } from 'vitest';
import { useDevice } from '../../src/engine/compute/device.ts';
import { readNetcdf } from '../../src/engine/formats/netcdf/read.ts';
import { Atmosphere, CONDENSATES, HUMIDITY } from '../../src/engine/models/dynamics/atmosphere.ts';
import { sigmaFieldsOf } from '../../src/engine/models/dynamics/grid-fields.ts';
import { primitiveEquations } from '../../src/engine/models/dynamics/primitive-equations.ts';
import { SIL3, TimeStepper } from '../../src/engine/models/dynamics/time-scheme.ts';
import { PRESSURE_PA } from '../../src/engine/models/dynamics/units.ts';
import { exponentialFilter, Harmonics, UNIT_MEAN } from '../../src/engine/sphere/harmonics.ts';
import { largestDifference, relativeError } from '../support/numbers.ts';
import { describeIf, needs, sharedFile } from '../support/requirements.ts';

const reference = (name) => readNetcdf(sharedFile('neuralgcm/reference', name));

function stateOf(air, field) {
  return air.stack({
    vorticity: field('vorticity'),
    divergence: field('divergence'),
    temperature: field('temperature_variation'),
    tracers: air.tracers.map(field),
    logSurfacePressure: field('log_surface_pressure'),
  });
}

/** The largest error in surface pressure, in Pa, on each stored day up to `lastDay`. */
function baroclinicWaveErrors(lastDay) {
  const { variables, attributes } = reference('stages/baroclinic_wave_t42.nc');
  const air = new Atmosphere(new Harmonics(43, 128, 64), [...variables.reference_temperature.values]);
  // The file has no row for the sine of order 0, and another unit of pressure.
  const field = (name) => {
    const x = tf.reshape(tf.tensor(variables[name].values), [1, -1, 85, 44]);
    const [zonal, rest] = tf.split(x, [1, 84], 2);
    return tf.concat([zonal, tf.zerosLike(zonal), rest], 2);
  };
  variables.initial_log_surface_pressure.values[0] += UNIT_MEAN * Math.log(attributes.scale_pressure_pa / PRESSURE_PA);
  const equation = primitiveEquations(air, field('orography_modal').dataSync());
  const dt = attributes.time_step_nondim;
  const steps = new TimeStepper(equation, SIL3, dt, Float32Array.from(exponentialFilter(44, dt / 0.010938, 18)));

  let state = stateOf(air, (name) => field(`initial_${name}`));
  let daysDone = 0;
  return [...variables.day.values]
    .filter((day) => day <= lastDay)
    .map((day, record) => {
      if (day > daysDone) state = steps.run(state, 72 * (day - daysDone));
      daysDone = day;
      const expected = variables.surface_pressure.values.subarray(record * 8192, (record + 1) * 8192);
      return largestDifference(sigmaFieldsOf(air, state)[0].logSurfacePressure.map(Math.exp), expected);
    });
}

describeIf([needs.shared('neuralgcm'), needs.native()], 'the baroclinic wave', () => {
  it.each([
    ['native', 9, 6],
    ['wasm', 1, 2],
  ])('stays within 60 Pa on %s to day %i', async (device, lastDay, records) => {
    await useDevice(device);
    const errors = baroclinicWaveErrors(lastDay);
    console.log(`${device}: ${errors.map((error) => error.toFixed(1)).join(', ')} Pa`);
    expect(errors).toHaveLength(records);
    expect(Math.max(...errors)).toBeLessThan(60);
  });
});

for (const device of ['native', 'wasm']) {
  const requirements = [needs.shared('neuralgcm'), device === 'native' && needs.native()];
  describeIf(requirements, `the moist core on ${device}`, () => {
    let air, equation, state, dt, stages;

    beforeAll(async () => {
      await useDevice(device);
      const fixed = reference('static.nc').variables;
      const encoded = reference('state_encoded.nc').variables;
      stages = reference('stages/dycore.nc').variables;
      dt = fixed.dycore_time_step_nondim.values[0];
      air = new Atmosphere(
        new Harmonics(63, 190, 95),
        [...fixed.reference_temperature.values],
        [HUMIDITY, ...CONDENSATES],
      );
      equation = primitiveEquations(air, fixed.orography_dycore_modal.values);
      state = stateOf(air, (name) =>
        tf.slice(tf.reshape(tf.tensor(encoded[name].values), [1, -1, 128, 65]), [0, 0, 0, 0], [1, -1, 126, 64]),
      );
    });

    it.each([
      ['explicit', 7, () => equation.explicitTerms(state)],
      ['implicit', 3, () => equation.implicitTerms(state)],
      ['solve', 3, () => equation.implicitSolve(state, dt / 6)],
      ['substep_unfiltered', 7, () => new TimeStepper(equation, SIL3, dt, new Float32Array(64).fill(1)).run(state, 1)],
    ])('matches the stage %s', (stage, count, compute) => {
      const { vorticity, divergence, temperature, tracers, logSurfacePressure } = air.split(compute());
      const subset = (x) => tf.gather(x, [...stages.sigma_subset_index.values], 1);
      const fields = [
        ['vorticity', subset(vorticity)],
        ['divergence', subset(divergence)],
        ['temperature_variation', subset(temperature)],
        ['log_surface_pressure', logSurfacePressure],
        ...air.tracers.map((name, n) => [name, subset(tracers[n])]),
      ].filter(([name]) => stages[`${stage}_${name}`]);
      expect(fields).toHaveLength(count);
      for (const [name, x] of fields) {
        expect(relativeError(x.dataSync(), stages[`${stage}_${name}`].values), name).toBeLessThan(5e-4);
      }
    });
  });
}
