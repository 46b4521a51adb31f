import { expect, it } from 'vitest';
import { leavingWater } from '../../../src/engine/cycle/update.ts';
import { momentsOf } from '../../../src/engine/diagnostics/ensemble.ts';
import { checkFields } from '../../../src/engine/diagnostics/field-checks.ts';
import { storedFitOf } from '../../../src/engine/diagnostics/stored-fit.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { mapFields } from '../../../src/engine/sphere/sigma-fields.ts';
import { batch, control, flatGeometry, lattice, MOIST } from '../observations/fixtures.ts';

const geometry = flatGeometry();
const POINTS = 32 * 16;

/** Two members, 1 hPa, 1 K and 1 m/s each side of the mean. `change` alters both alike. */
function moments(change = () => {}, hpa = 1000) {
  const members = [-1, 1].map((side) => {
    const filled = (value) => new Float32Array(3 * POINTS).fill(value);
    const levels = {
      temperature: filled(270 + side),
      u_component_of_wind: filled(side),
      v_component_of_wind: filled(side),
      specific_humidity: filled(0.001),
    };
    const fields = { logSurfacePressure: new Float32Array(POINTS).fill(Math.log(100 * (hpa + side))), levels };
    change(fields);
    return fields;
  });
  return momentsOf(geometry, members);
}

const checked = (change, hpa) => checkFields(geometry, moments(), moments(change, hpa).mean);

it('tells a small increment from none', () => {
  expect(checked()).toEqual({ impossible: [], farShare: 0, hasIncrement: false });
  expect(checked(undefined, 1000.1)).toEqual({ impossible: [], farShare: 0, hasIncrement: true });
});

it('names impossible values with their places, and allows at the ground what it does not aloft', () => {
  expect(checked(({ levels }) => (levels.temperature[2 * POINTS] = 325)).impossible).toEqual([]);
  const { impossible } = checked(({ levels, logSurfacePressure }) => {
    levels.temperature[24 * 16 + 12] = 325;
    logSurfacePressure[0] = Math.log(87_300);
  });
  expect(impossible).toEqual([
    expect.stringMatching(/^873 hPa in sea-level pressure at \d+°S 0°E$/),
    expect.stringMatching(/^325 K in temperature at 300 hPa, \d+°N 90°W$/),
  ]);
});

it('measures how much of the globe has increments far beyond the spread', () => {
  const local = checked(({ logSurfacePressure }) => (logSurfacePressure[8] -= 0.03));
  expect(local.farIncrement).toMatch(/^-30 hPa in sea-level pressure at .* spread is 1.4 hPa$/);
  expect(local.farShare).toBeLessThan(0.005);
  expect(checked(undefined, 1025).farShare).toBeCloseTo(1, 5);
});

it('stores no negative humidity', () => {
  const { mean } = moments(({ levels }) => (levels.specific_humidity[5] = -1e-4));
  expect(mean.specific_humidity.slice(4, 6)).toEqual(Float32Array.of(0.001, 0));
});

it('takes no more water than there is, and leaves a zero increment and other fields alone', () => {
  const fieldsOf = (...values) => {
    const field = Float32Array.from(values);
    return mapFields({ logSurfacePressure: field, levels: { temperature: field, specific_humidity: field } }, (one) =>
      one.slice(),
    );
  };
  const { levels } = leavingWater(fieldsOf(-3, -1, -1, 0, 1), fieldsOf(2, 2, -1, -1, -2));
  expect([...levels.specific_humidity]).toEqual([-2, -1, 0, 0, 1]);
  expect([...levels.temperature]).toEqual([-3, -1, -1, 0, 1]);
});

it("measures the fit of the stored fields and of the analysis before, whatever the filter's own O-A", () => {
  const feedback = control([batch(lattice(200, () => 1003))], { background: 1000 });
  feedback.analysis.fill(1003);
  const reports = { feedback, ...probesOf(feedback, MOIST) };
  const means = { background: moments().mean, analysis: moments(undefined, 1001).mean };
  const fit = storedFitOf(geometry, reports, means, moments(undefined, 998).mean.surface_pressure);
  expect(fit.analysis.pressure.assimilated).toBeCloseTo(2, 2);
  expect(fit.persistedHpa).toBeCloseTo(5, 2);
});
