import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { batch, control, fatesOf, lattice, NOON, reasonsOf, U_WIND } from './fixtures.ts';

const CENTRE = 24;
const checked = (rows, options?) => control([batch(rows)], { background: 1000, ...options });
const rejected = (feedback) =>
  fatesOf(feedback).flatMap((fate, row) => (fate === 'assimilated' ? [] : `${row} ${fate}`));
const low = (depthHpa, widthKm) => (km) => 1000 - depthHpa * Math.exp(-((km / widthKm) ** 2) / 2);

describe('a deep low that the ensemble has missed', () => {
  it.each([
    [25, 300, 150],
    [40, 120, 60],
    [15, 500, 250],
  ])('of %i hPa and %i km is kept whole by stations %i km apart', (depthHpa, widthKm, spacingKm) => {
    const rows = lattice(spacingKm, low(depthHpa, widthKm));
    expect(rejected(checked(rows, { settings: { buddyRadiusKm: 0 } }))).toContain(`${CENTRE} background_check`);
    const feedback = checked(rows);
    expect(rejected(feedback)).toEqual([]);
    expect(reasonsOf(feedback)[CENTRE]).toBe('rescued');
  });

  it('is kept by three stations alone', () => {
    const rows = [0, 1, 2].map((n) => ({ station: `S${n}`, latDeg: 40 + n, value: 980 + n }));
    expect(rejected(checked(rows))).toEqual([]);
  });

  it.each([+14, -25])('does not shelter an error of %i hPa', (errorHpa) => {
    const rows = lattice(100, low(25, 400));
    rows[CENTRE].value += errorHpa;
    expect(rejected(checked(rows))).toEqual([`${CENTRE} background_check`]);
  });

  it('is seen in the wind aloft, but only by reports of the same level', () => {
    const winds = (levelOf) =>
      lattice(400, () => 25).map((row, n) => ({ ...row, variable: U_WIND, pressureHpa: levelOf(n) }));
    expect(
      rejected(
        checked(
          winds(() => 300),
          { background: 0 },
        ),
      ),
    ).toEqual([]);
    const alone = checked(
      winds((n) => (n === CENTRE ? 500 : 300)),
      { background: 0 },
    );
    expect(rejected(alone)).toEqual([`${CENTRE} background_check`]);
  });
});

describe('a gross error', () => {
  const withError = () => lattice(100, (km) => (km ? 1000 : 980));

  it('is not rescued, and takes no neighbour with it', () => {
    const feedback = checked(withError());
    expect(rejected(feedback)).toEqual([`${CENTRE} background_check`]);
    expect(reasonsOf(feedback)[CENTRE]).toBe('buddies_disagree');
  });

  it('is not rescued by one neighbour that is wrong too', () => {
    const pair = [0, 1].map((n) => ({ station: `S${n}`, latDeg: 40 + n / 2, value: 980 }));
    const alone = checked(pair);
    expect(rejected(alone)).toEqual(['0 background_check', '1 background_check']);
    expect(reasonsOf(alone)).toEqual(['too_few_buddies', 'too_few_buddies']);

    const sound = [43, 37].map((latDeg) => ({ station: `N${latDeg}`, latDeg }));
    const amongSound = checked([...pair, ...sound]);
    expect(rejected(amongSound)).toEqual(['0 background_check', '1 background_check']);
    expect(reasonsOf(amongSound).slice(0, 2)).toEqual(['buddies_disagree', 'buddies_disagree']);
  });

  it('is not rescued by its own repeats and aliases', () => {
    const names = [{}, { station: 'KA', latDeg: 40.01 }, { station: '72509', latDeg: 40.035, elevationM: 30 }];
    const rows = names.flatMap((name, n) =>
      [-2, -1, 0, 1].map((hour) => ({ ...name, timeMs: NOON + hour * HOUR_MS, value: 980 + n / 5 })),
    );
    const feedback = checked(rows);
    expect(new Set(fatesOf(feedback))).toEqual(new Set(['background_check']));
    expect(new Set(reasonsOf(feedback))).toEqual(new Set(['too_few_buddies']));
  });

  it('is caught on a cold start, when the spread would let it pass', () => {
    expect(rejected(checked(withError(), { background: 992, spread: 10 }))).toEqual([`${CENTRE} buddy_check`]);
  });

  it('is not seen in a mountain station whose background errs otherwise than that of the plain', () => {
    const rejectedAt = (elevationM) => {
      const rows = lattice(100, (km) => (km ? 1000 : 988));
      rows[CENTRE].elevationM = elevationM;
      return rejected(checked(rows, { background: 992, spread: 10 }));
    };
    expect(rejectedAt(0)).toEqual([`${CENTRE} buddy_check`]);
    expect(rejectedAt(600)).toEqual([]);
  });

  it('is not rescued by monitored reports, though it may rescue them', () => {
    const rows = lattice(100, () => 980);
    const feedback = control([batch(rows.splice(CENTRE, 1)), batch(rows, { name: 'b', role: 'monitor' })], {
      background: 1000,
    });
    expect(fatesOf(feedback)).toEqual(['background_check', ...rows.map(() => 'monitored')]);
  });
});
