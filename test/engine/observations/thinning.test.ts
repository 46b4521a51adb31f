import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { assimilatedRows } from '../../../src/engine/observations/quality-control.ts';
import { batch, control, fatesOf, lattice, NOON, reasonsOf, TEMPERATURE, U_WIND } from './fixtures.ts';

const thinning = (method, boxKm) => ({ thinning: { method, boxKm } });
const cluster = [1001, 1002, 1000.6].map((value, n) => ({
  station: `S${n}`,
  latDeg: 40.1 + n / 10,
  lonDeg: -100.3,
  value,
}));

it('keeps about one report a box, of that source only', () => {
  const rows = lattice(50, () => 1000);
  const apart = rows.map((row) => ({ ...row, lonDeg: row.lonDeg + 90 }));
  const feedback = control([batch(rows, thinning('thin', 175)), batch(apart, { name: 'b' })]);
  const kept = assimilatedRows(feedback).filter((row) => row < rows.length).length;
  expect(kept).toBeGreaterThanOrEqual(4);
  expect(kept).toBeLessThanOrEqual(9);
  expect(reasonsOf(feedback).filter((reason) => reason === 'same_box')).toHaveLength(rows.length - kept);
  expect(fatesOf(feedback).slice(rows.length)).not.toContain('thinned');
});

it('thins among the survivors, to the one nearest the analysis time, which then has its full weight', () => {
  const rows = [{ value: 1020 }, { timeMs: NOON + 2 * HOUR_MS }, { timeMs: NOON - HOUR_MS }];
  const feedback = control([batch(rows, thinning('thin', 100))], { background: 1000 });
  expect(fatesOf(feedback)).toEqual(['background_check', 'thinned', 'assimilated']);
  expect(feedback.error[2]).toBe(1);
});

it.each([
  [false, Math.sqrt(0.5 + 0.5 / 3)],
  [true, Math.sqrt(1 / 3)],
])('merges a box into its mean departure (exact errors: %s)', (exactErrors, error) => {
  const feedback = control([batch(cluster, { ...thinning('superob', 500), exactErrors })], { background: 1000 });
  const [row] = assimilatedRows(feedback);
  expect(fatesOf(feedback).sort()).toEqual(['assimilated', 'merged', 'merged']);
  expect(feedback.filterValue[row]).toBeCloseTo(1001.2, 9);
  expect(feedback.error[row]).toBeCloseTo(error, 9);
  expect([...feedback.observed]).toEqual([1001, 1002, 1000.6]);
});

it('has boxes at the poles and the date line', () => {
  const places = [
    [90, 0],
    [89.9, 180],
    [-90, 0],
    [0.1, 180],
    [0.2, -179.9],
  ];
  const rows = places.map(([latDeg, lonDeg], n) => ({ station: `S${n}`, latDeg, lonDeg }));
  expect(
    fatesOf(control([batch(rows, thinning('thin', 500))]))
      .slice(2)
      .sort(),
  ).toEqual(['assimilated', 'assimilated', 'thinned']);
});

it('keeps every standard level and variable of a sounding, but few of a thousand levels', () => {
  const ascent = (levels) =>
    levels.flatMap((pressureHpa) => [TEMPERATURE, U_WIND].map((variable) => ({ variable, pressureHpa, value: 170 })));
  const standard = ascent([1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100, 70, 50]);
  expect(assimilatedRows(control([batch(standard, thinning('superob', 500))]))).toHaveLength(standard.length);
  const fine = control([batch(ascent(Array.from({ length: 900 }, (_, n) => 1000 - n)))]);
  expect(assimilatedRows(fine).length / 2).toBeCloseTo(Math.log(10) / 0.075, -0.6);
});

describe('superobKm', () => {
  const options = { settings: { superobKm: 500 }, background: 1000 };

  it('merges the sources that have no thinning into one mean departure, and leaves the others alone', () => {
    const [first, ...others] = cluster;
    const shifted = (by) => cluster.map((row) => ({ ...row, station: row.station + by, lonDeg: row.lonDeg + by }));
    const feedback = control(
      [
        batch([first]),
        batch(others, { name: 'b' }),
        batch(shifted(0.1), { name: 'withheld', role: 'monitor' }),
        batch(shifted(0.2), { name: 'own', ...thinning('thin', 1) }),
      ],
      options,
    );
    const fates = fatesOf(feedback);
    expect(fates.slice(0, 3).sort()).toEqual(['assimilated', 'merged', 'merged']);
    expect(fates.slice(3)).toEqual([...Array(3).fill('monitored'), ...Array(3).fill('assimilated')]);
    const [row] = assimilatedRows(feedback);
    expect(feedback.filterValue[row]).toBeCloseTo(1001.2, 9);
    expect(feedback.error[row]).toBeCloseTo(Math.sqrt(0.25 + 0.75 / 3), 9);
  });

  it("keeps a pressure's tendency, and gives the box's parts the weight of one report together", () => {
    const hourly = [-3, -2, -1, 0, 1, 2].map((hours) => ({ timeMs: NOON + hours * HOUR_MS, value: 1000 + hours / 2 }));
    const feedback = control([batch(hourly)], options);
    const kept = [...assimilatedRows(feedback)];
    expect(kept.map((row) => feedback.filterValue[row])).toEqual([998.75, 1000, 1001]);
    expect(kept.reduce((sum, row) => sum + feedback.error[row] ** -2, 0)).toBeCloseTo(1, 9);
  });
});

it('raises the error of a report to a share of a large spread, after the checks', () => {
  const errorsUnder = (spread) => {
    const { error, assignedError } = control([batch([{}])], { settings: { leastErrorOverSpread: 0.4 }, spread });
    return [error[0], assignedError[0]];
  };
  expect([1, 10].map(errorsUnder)).toEqual([
    [1, 1],
    [4, 1],
  ]);
});

it.each([1000, 925, 850, 700, 500, 400, 300, 250, 200, 150, 100, 50])('keeps the standard level of %d hPa', (hpa) => {
  const rows = [0.996, 1, 1.004].map((factor) => ({ variable: TEMPERATURE, value: 250, pressureHpa: hpa * factor }));
  const fates = fatesOf(control([batch(rows)]));
  expect(fates[1]).toBe('assimilated');
  expect(fates).toContain('thinned');
});
