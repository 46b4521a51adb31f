import { expect, it } from 'vitest';
import { StateVector } from '../../../src/engine/cycle/state-vector.ts';
import { staticCovariance } from '../../../src/engine/cycle/static-covariance.ts';
import { emptyEquivalents, Observer } from '../../../src/engine/observations/operator.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { gaussianGrid } from '../../../src/engine/sphere/grid.ts';
import { mapFields } from '../../../src/engine/sphere/sigma-fields.ts';
import { batch, DRY, HEIGHT, NOON } from '../observations/fixtures.ts';

const [LONGITUDES, LATITUDES] = [192, 96];
const [RADIUS_M, GAS_CONSTANT, RADIANS] = [6_371_220, 286.9, Math.PI / 180];
const grid = gaussianGrid(LONGITUDES, LATITUDES);
const sigma = Float64Array.of(0.49, 0.5, 0.51);
const zeros = (levels) => new Float32Array(levels * LONGITUDES * LATITUDES);

it.each([20, 75])('answers a report at latitude number %i with a balanced increment of the set size', (j) => {
  const i = 40;
  const probes = { length: 1, lonDeg: [grid.longitudesDeg[i]], latDeg: [grid.latitudesDeg[j]], variable: [0] };
  const levels = { u_component_of_wind: zeros(3), v_component_of_wind: zeros(3), temperature: zeros(3) };
  const forecast = { fields: { logSurfacePressure: zeros(1), levels }, equivalents: { dynamics: [1000] } };
  const vector = new StateVector({ grid, sigma }, probes, [forecast], false);
  const root = staticCovariance(vector, { pressureHpa: 2, lengthM: 1e6 });
  const control = new Float64Array(root.columns);
  const { index, value } = root.row(vector.elementOf(0));
  index.forEach((node, k) => (control[node] = value[k]));
  const covariance = root.times(control);
  const [fields] = vector.unpack(covariance);
  const at = (field, level, east, north) => field[(level * LONGITUDES + i + east) * LATITUDES + j + north];
  const pressure = (east, north) => at(fields.logSurfacePressure, 0, east, north);
  const latitude = (north) => grid.latitudesDeg[j + north] * RADIANS;

  expect(Math.sqrt(covariance[vector.elementOf(0)])).toBeCloseTo(2, 1);
  const distanceM = RADIUS_M * (latitude(5) - latitude(0));
  expect(pressure(0, 5) / pressure(0, 0)).toBeCloseTo(Math.exp(-((distanceM / 1e6) ** 2) / 2), 1);

  // f u = −∂Φ/∂y and f v = ∂Φ/∂x, with Φ at σ = 0.5, and f tapered towards the equator.
  const geopotential = (east, north) =>
    GAS_CONSTANT * 270 * Math.exp(-((Math.log(0.5) / 1.2) ** 2)) * pressure(east, north);
  const coriolis = (north) => 1.4584e-4 * (Math.sin(latitude(north)) + 0.067 / Math.sin(latitude(north)));
  const { u_component_of_wind: u, v_component_of_wind: v, temperature } = fields.levels;
  const northSlope = (geopotential(0, 5) - geopotential(0, 3)) / (RADIUS_M * (latitude(5) - latitude(3)));
  const eastSlope =
    (geopotential(6, 0) - geopotential(4, 0)) / ((RADIUS_M * Math.cos(latitude(0)) * 4 * Math.PI) / LONGITUDES);
  expect((-coriolis(4) * at(u, 1, 0, 4)) / northSlope).toBeCloseTo(1, 1);
  expect((coriolis(0) * at(v, 1, 5, 0)) / eastSlope).toBeCloseTo(1, 1);

  // R T = −∂Φ/∂ln σ, where the wind tells how Φ changes between levels.
  const fading = (at(u, 2, 0, 4) - at(u, 0, 0, 4)) / at(u, 1, 0, 4) / Math.log(0.51 / 0.49);
  expect((-GAS_CONSTANT * at(temperature, 1, 0, 0)) / (fading * geopotential(0, 0))).toBeCloseTo(1, 2);
});

it('gives a height the increment that its operator finds in the changed fields', () => {
  const levelSigmas = Float64Array.of(0.05, 0.15, 0.3, 0.55, 0.7, 0.95);
  const points = LONGITUDES * LATITUDES;
  const geometry = { grid, sigma: levelSigmas, orographyM: { dynamics: zeros(1), raw: zeros(1) } };
  const place = { variable: HEIGHT, lonDeg: grid.longitudesDeg[40], latDeg: grid.latitudesDeg[70] };
  const { probes } = probesOf(batch([100, 250, 500, 980].map((pressureHpa) => ({ ...place, pressureHpa }))).table, DRY);
  const observed = (fields) => {
    const equivalents = emptyEquivalents(probes.length);
    new Observer(probes, geometry, [NOON]).add(0, fields, equivalents);
    return equivalents;
  };
  const temperature = zeros(6).map((_, at) => 210 + 80 * levelSigmas[Math.floor(at / points)]);
  const fields = { logSurfacePressure: zeros(1).fill(Math.log(1e5)), levels: { temperature } };
  const before = observed(fields);
  const vector = new StateVector(geometry, probes, [{ fields, equivalents: before }], false);
  const root = staticCovariance(vector, { pressureHpa: 2, lengthM: 1e6 });
  const increments = root.times(new Float64Array(root.columns).fill(0.5));
  const [change] = vector.unpack(increments);
  const changeOf = (name) => change.levels[name] ?? change.logSurfacePressure;
  const after = observed(mapFields(fields, (field, name) => field.map((value, at) => value + changeOf(name)[at])));

  expect(increments[vector.elementOf(3)]).toBeGreaterThan(15);
  after.dynamics.forEach((heightM, probe) =>
    expect(increments[vector.elementOf(probe)]).toBeCloseTo(heightM - before.dynamics[probe], 1),
  );
});
