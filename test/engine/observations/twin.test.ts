import { expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { twinSchema } from '../../../src/engine/observations/twin-settings.ts';
import { fillTwinReports, twinNetwork, twinReports } from '../../../src/engine/observations/twin.ts';
import { control, fatesOf, NOON } from './fixtures.ts';

const ground = (lonDeg, latDeg) => ({ heightM: 120.4, land: lonDeg > -10 && lonDeg < 140 && latDeg > -35 });
const network = twinNetwork({ stations: 2000, seed: 1 }, ground);
const count = (west, east, south, north) =>
  network.filter(({ lonDeg, latDeg }) => lonDeg > west && lonDeg < east && latDeg > south && latDeg < north).length;

it('is dense in Europe, sparse in the tropics and present in the Southern Ocean', () => {
  expect(network).toHaveLength(2000);
  expect(count(0, 30, 38, 62)).toBeGreaterThan(4 * count(0, 30, -12, 12));
  expect(count(-180, 180, -65, -40)).toBeGreaterThan(50);
});

it('stands on the ground, and depends only on the seed', () => {
  for (const { lonDeg, latDeg, elevationM } of network) expect(elevationM).toBe(ground(lonDeg, latDeg).land ? 120 : 0);
  expect(twinNetwork({ stations: 2000, seed: 1 }, ground)).toEqual(network);
  expect(twinNetwork({ stations: 1, seed: 2 }, ground)[0]).not.toEqual(network[0]);
});

it('reports with the stated error, which quality control leaves alone', () => {
  const reportsAt = (timeMs) => {
    const table = twinReports(network, [NOON - HOUR_MS, NOON]);
    fillTwinReports(table, () => 1000, { ...twinSchema.parse({ errorHpa: 0.7 }), seed: 1, timeMs });
    return table;
  };
  const table = reportsAt(NOON);
  expect(Math.sqrt(table.value.reduce((sum, value) => sum + (value - 1000) ** 2, 0) / 4000)).toBeCloseTo(0.7, 1);
  expect(reportsAt(NOON + 6 * HOUR_MS).value[0]).not.toBe(table.value[0]);
  const feedback = control([{ source: { name: 'twin', role: 'assimilate', exactErrors: true }, table }]);
  expect(new Set(fatesOf(feedback))).toEqual(new Set(['assimilated']));
  expect(new Set(feedback.error)).toEqual(new Set([0.7]));
});
