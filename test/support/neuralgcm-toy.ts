// The toy checkpoint against results of NeuralGCM 1.2.3, on the device in use, with the tolerances recommended for float32.
import { expect } from 'vitest';
import { HOUR_MS } from '../../src/engine/formats/time.ts';
import { expectMatch, loadCase, readReference, storedPart } from './neuralgcm-reference.ts';
import { largestDifference } from './numbers.ts';

export const reference = (name) => readReference(`reference/${name}.nc`);
export const loadToy = () => loadCase('tl63_stochastic_mini.pkl', 'era5_tl63_19590102T00.nc');

const decodedTolerance = (name) => (/cloud/.test(name) ? 1e-3 : /wind|humidity/.test(name) ? 2e-4 : 1e-5);
const POINT_TOLERANCES = { temperature: 0.05, u_component_of_wind: 0.03, v_component_of_wind: 0.03, geopotential: 10 };

export function expectDecoded(model, file, prefix, { fields }) {
  expectMatch(model, file, prefix, fields, 14, decodedTolerance);
  for (const [field, tolerance] of Object.entries(POINT_TOLERANCES)) {
    for (const name of [prefix + field, `${prefix}column_${field}`]) {
      const error = largestDifference(storedPart(model, file, name, fields[field]), file.variables[name].values);
      expect(error, name).toBeLessThan(tolerance);
    }
  }
}

export function expectFirstStep() {
  const { model, inputs, forcings } = loadToy();
  const encoded = model.encode(inputs, forcings);
  expectMatch(model, reference('state_encoded'), '', model.saveMembers(encoded)[0].variables, 7, 5e-5);
  expectDecoded(model, reference('decoded_000h'), '', model.decode(encoded, forcings)[0]);
  const [{ variables, timeMs }] = model.saveMembers(model.advance(encoded, forcings));
  const step1 = reference('state_step1');
  expectMatch(model, step1, '', variables, 7, 5e-4);
  expect(model.datetimeToSimTime(timeMs)).toBeCloseTo(step1.variables.sim_time.values[0], 8);
}

/** For 6 hours, or on to 24. */
export function expectForecast(hours) {
  const { model, inputs, forcings } = loadToy();
  const encoded = model.encode(inputs, forcings);
  const first = model.unroll(encoded, forcings, { steps: 1, timedelta: 6 * HOUR_MS });
  expectMatch(model, reference('state_step6'), '', model.saveMembers(first.state)[0].variables, 7, 5e-4);
  expectDecoded(model, reference('decoded_006h'), '', first.outputs[0][0]);
  if (hours === 6) return;
  const second = model.unroll(first.state, forcings, { steps: 1, timedelta: 18 * HOUR_MS });
  expectDecoded(model, reference('decoded_024h'), '', second.outputs[0][0]);
}
