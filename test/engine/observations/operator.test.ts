import { expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { probesOf } from '../../../src/engine/observations/probes.ts';
import { emptyEquivalents, Observer } from '../../../src/engine/observations/operator.ts';
import { gridField, pointCount } from '../../../src/engine/sphere/grid.ts';
import {
  ALTIMETER,
  batch,
  flatGeometry,
  grid,
  HUMIDITY,
  MOIST,
  NOON,
  SEA_LEVEL,
  TEMPERATURE,
  U_WIND,
} from './fixtures.ts';

const levels = (...values) => Float32Array.from(values.flatMap((value) => Array(pointCount(grid)).fill(value)));
const atmosphere = (surfaceHpa, fields = {}) => ({
  logSurfacePressure: gridField(grid, () => Math.log(100 * surfaceHpa)),
  levels: { temperature: levels(230, 275, 310), ...fields },
});

function observe(rows, geometry, outputs) {
  const { probes, probeOfRow } = probesOf(batch(rows).table, MOIST);
  const times = outputs.map((_, hour) => NOON + hour * HOUR_MS);
  const observer = new Observer(structuredClone(probes), geometry, times);
  const into = emptyEquivalents(probes.length);
  outputs.forEach((fields, index) => observer.needs(index) && observer.add(index, fields, into));
  return Array.from(probeOfRow, (probe) => ({ dynamics: into.dynamics[probe], raw: into.raw[probe] }));
}

it('moves the model to the station, from either orography', () => {
  const [low, high] = observe([{ elevationM: 200 }, { elevationM: 1200 }], flatGeometry(500, 200), [atmosphere(950)]);
  expect(low.dynamics).toBeCloseTo(985.18, 2);
  expect(high.dynamics).toBeCloseTo(871.86, 2);
  expect(low.raw).toBeCloseTo(950, 2);
});

it('uses the virtual temperature', () => {
  const moist = atmosphere(950, { temperature: levels(1, 275 / 1.00608, 1), specific_humidity: levels(0, 0.01, 0) });
  expect(observe([{ elevationM: 200 }], flatGeometry(500), [moist])[0].dynamics).toBeCloseTo(985.18, 2);
});

it('is linear in time, and needs only the outputs around its probes', () => {
  const rows = [{ timeMs: NOON + 1.25 * HOUR_MS }, { timeMs: NOON + 4 * HOUR_MS }];
  const outputs = [undefined, atmosphere(1000), atmosphere(1008), undefined, atmosphere(990)];
  const [between, last] = observe(rows, flatGeometry(), outputs);
  expect(between.dynamics).toBeCloseTo(1002, 2);
  expect(last.dynamics).toBeCloseTo(990, 2);
});

it('finds one sea-level pressure along a steep slope', () => {
  const ground = gridField(grid, (lonDeg) => (lonDeg === 0 ? 1500 : 0));
  const kelvin = (heightM) => 288.15 - 0.0065 * heightM;
  const geometry = { ...flatGeometry(), orographyM: { dynamics: ground, raw: ground } };
  const standard = {
    logSurfacePressure: ground.map((z) => Math.log(101_325) + Math.log(kelvin(z) / 288.15) / 0.190261),
    levels: {
      temperature: Float32Array.from(
        [...geometry.sigma].flatMap((s) => [...ground].map((z) => kelvin(z) * s ** 0.190261)),
      ),
    },
  };
  const rows = [-8, -5.6, 0, 3].map((lonDeg) => ({ lonDeg, variable: SEA_LEVEL }));
  // Interpolating ps itself would be 3 hPa out at the middle.
  for (const { dynamics } of observe(rows, geometry, [standard])) expect(Math.abs(dynamics - 1013.25)).toBeLessThan(1);
});

it('interpolates aloft in ln p, and below the lowest level warms at the standard rate', () => {
  const fields = atmosphere(950, { u_component_of_wind: levels(30, 10, 4), specific_humidity: levels(0, 0.004, 0.01) });
  const between = Math.sqrt(0.3 * 950 * 850);
  const cases = [
    [TEMPERATURE, 850, 275],
    [TEMPERATURE, between, 252.5],
    [TEMPERATURE, 950, 310 / 0.98 ** 0.190261],
    [U_WIND, between, 20],
    [U_WIND, 950, 4],
    [HUMIDITY, between, 0.002],
  ];
  const rows = cases.map(([variable, pressureHpa]) => ({ variable, pressureHpa, elevationM: NaN }));
  observe(rows, flatGeometry(500), [fields]).forEach(({ dynamics }, n) =>
    expect(dynamics / cases[n][2]).toBeCloseTo(1, 5),
  );
});

it('refuses to extrapolate in time', () => {
  for (const timeMs of [NOON - 1, NOON + 1]) {
    expect(() => observe([{ timeMs }], flatGeometry(), [atmosphere(1000)])).toThrow(/do not span/);
  }
});

it('shares probes, keeps positions together, and probes for rejected values too', () => {
  const rows = [
    { elevationM: 50 },
    { latDeg: 50, value: 9999 },
    { elevationM: 50, variable: ALTIMETER },
    { elevationM: 50, variable: SEA_LEVEL },
    { lonDeg: NaN },
    { elevationM: NaN },
    { variable: { name: 'wind', units: 'kt' } },
  ];
  const { probes, probeOfRow } = probesOf(batch(rows).table, MOIST);
  expect([...probeOfRow]).toEqual([1, 2, 1, 0, -1, -1, -1]);
  expect([...probes.heightM]).toEqual([0, 50, 0]);
});
