import { describe, expect, it } from 'vitest';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { qualitySchema } from '../../../src/engine/observations/quality/settings.ts';
import { assimilatedRows } from '../../../src/engine/observations/quality-control.ts';
import {
  ALTIMETER,
  batch,
  control,
  fatesOf,
  HUMIDITY,
  NOON,
  reasonsOf,
  SEA_LEVEL,
  TEMPERATURE,
  U_WIND,
} from './fixtures.ts';

const fates = (rows, options?) => fatesOf(control([batch(rows)], options));
const at = (hours, changes = {}) => ({ timeMs: NOON + hours * HOUR_MS, ...changes });

describe('a single row', () => {
  it.each([
    ['assimilated', {}, 1000],
    ['unsupported_variable', { variable: { name: 'dew_point', units: 'K' } }, NaN],
    ['missing_value', { value: NaN }, NaN],
    ['impossible_value', { value: 2986, variable: ALTIMETER }, NaN],
    ['impossible_value', { value: 0 }, NaN],
    ['missing_position', { latDeg: NaN }, 1000],
    ['impossible_position', { lonDeg: -790.2 }, 1000],
    ['impossible_position', { elevationM: 12_000, variable: ALTIMETER }, NaN],
    ['missing_elevation', { elevationM: NaN }, 1000],
    ['missing_elevation', { elevationM: NaN, variable: ALTIMETER }, NaN],
    ['assimilated', { elevationM: NaN, variable: SEA_LEVEL }, 1000],
    ['out_of_range', { elevationM: 47, value: 796 }, 796],
    ['height_gap', { elevationM: 2000, value: 796 }, 796],
  ])('is %s with %o', (fate, changes, observed) => {
    const feedback = control([batch([changes])]);
    expect(fatesOf(feedback)).toEqual([fate]);
    expect(feedback.observed[0]).toBe(observed);
  });

  it('is observed as a station pressure', () => {
    const { observed } = control([batch([{ variable: ALTIMETER, value: 1020.3, elevationM: 200 }])]);
    expect(observed[0]).toBeCloseTo(996.37, 2);
  });

  it.each([
    [{}, {}, 1.3],
    [{ variable: ALTIMETER, elevationM: 100 }, {}, 1.8],
    [{ variable: SEA_LEVEL, elevationM: 300 }, {}, 1.9],
    [{ reportType: 180 }, {}, 1.9],
    [{ reportType: 180 }, { errorHpa: 2 }, 2.3],
    [{ reportedError: 0.5 }, { errorHpa: 2 }, 0.8],
    [{ reportedError: 0.5 }, { exactErrors: true }, 0.5],
  ])('with %o from a source with %o has the error %d on ground at 300 m', (changes, source, error) => {
    expect(control([batch([changes], source)], { groundM: 300 }).error[0]).toBeCloseTo(error, 9);
  });

  it('may lie far from a background whose spread is large', () => {
    expect(fates([{}], { background: 1025, spread: 10 })).toEqual(['assimilated']);
    expect(fates([{}], { background: 1004.5 })).toEqual(['assimilated']);
    expect(fates([{}], { background: 1004.6 })).toEqual(['background_check']);
  });

  it('is not blamed for a model that has blown up', () => {
    expect(() => fates([{}], { background: NaN })).toThrow(/background at station A/);
  });
});

describe('an upper-air row', () => {
  const aloft = (changes) => ({ variable: TEMPERATURE, value: 250, pressureHpa: 500, elevationM: NaN, ...changes });

  it.each([
    ['assimilated', 'plain', {}],
    ['assimilated', 'plain', { elevationM: 5600 }],
    ['unsupported_variable', 'no_level', { pressureHpa: NaN }],
    ['unsupported_variable', 'not_in_model', { variable: HUMIDITY, value: 0.001 }],
    ['impossible_value', 'plain', { value: 23 }],
    ['impossible_position', 'impossible_level', { pressureHpa: 50_000 }],
  ])('is %s (%s) with %o', (fate, reason, changes) => {
    const feedback = control([batch([aloft(changes)])]);
    expect([...fatesOf(feedback), ...reasonsOf(feedback)]).toEqual([fate, reason]);
  });

  it.each([
    [{}, { errorHpa: 5 }, 0.9],
    [{ pressureHpa: Math.sqrt(300 * 500), variable: U_WIND, value: 5 }, {}, 2.65],
    [{ pressureHpa: 1 }, {}, 2],
    [{}, { temperatureErrorK: 3 }, 3],
    [{ reportedError: 0.4 }, { temperatureErrorK: 3 }, 0.4],
  ])('with %o from a source with %o has the error %d', (changes, source, error) => {
    expect(control([batch([aloft(changes)], source)], { groundM: 300 }).error[0]).toBeCloseTo(error, 9);
  });

  it('is a duplicate only at its own level, and leaves the pressure of its site alone', () => {
    const rows = [aloft(), aloft({ pressureHpa: 400 }), aloft({ elevationM: 30 }), {}];
    expect(fates(rows)).toEqual(['assimilated', 'assimilated', 'duplicate', 'assimilated']);
  });
});

describe('one report', () => {
  const [altimeter, seaLevel] = [{ variable: ALTIMETER }, { variable: SEA_LEVEL }];

  it.each([
    ['gives its best kind', [seaLevel, altimeter, {}], 'superseded superseded assimilated'],
    ['falls back from an impossible value', [{ ...altimeter, value: 9999 }, seaLevel], 'impossible_value assimilated'],
    ['counts once', [{}, {}, { lonDeg: 260 }], 'assimilated duplicate duplicate'],
    [
      'counts once under an alias',
      [{ ...altimeter, station: 'KA' }, altimeter, seaLevel],
      'assimilated duplicate superseded',
    ],
    ['is whole with its sea-level pressure at elevation 0', [{ elevationM: 12 }, seaLevel], 'assimilated superseded'],
    ['gives its correction', [{}, { value: 1000.4 }], 'superseded assimilated'],
    ['gives nothing if two kinds disagree', [altimeter, { ...seaLevel, value: 1015 }], 'inconsistent inconsistent'],
    ['outvotes a wrong kind', [{ value: 985 }, altimeter, seaLevel], 'inconsistent assimilated superseded'],
    ["is not another barometer's", [{}, { station: 'B', value: 1000.4 }], 'assimilated assimilated'],
  ])('%s', (_, rows, expected) => {
    expect(fates(rows).join(' ')).toBe(expected);
  });

  it("does not hold a high station's reduction to sea level against it", () => {
    const rows = [altimeter, { ...seaLevel, value: 1030 }].map((row) => ({ ...row, elevationM: 900 }));
    expect(fates(rows)).toEqual(['assimilated', 'superseded']);
  });
});

describe('repeats', () => {
  const errors = (rows, source?) => [...control([batch(rows, source)]).error];

  it('are counted among the survivors', () => {
    const feedback = control([batch([at(-3), at(-2), at(-1), at(0), at(1, { value: 1006 })])], { background: 1000 });
    expect([...assimilatedRows(feedback)]).toEqual([0, 1, 2, 3]);
    expect([...feedback.error]).toEqual([2, 2, 2, 2, 1]);
  });

  it('are thinned to the nearest survivor', () => {
    const options = { settings: { repeats: 'thin' }, background: 1000 };
    expect(fates([at(-2), at(0, { value: 1020 }), at(1)], options)).toEqual([
      'thinned',
      'background_check',
      'assimilated',
    ]);
  });

  it('follow a ship over the date line, but not a shared name over the ocean', () => {
    const ship = [179.6, 179.9, -179.8, -179.5].map((lonDeg, hour) => at(hour - 2, { lonDeg }));
    expect(errors([...ship, at(0, { lonDeg: -40 })])).toEqual([2, 2, 2, 2, 1]);
  });

  it('do not link rows that have no name', () => {
    expect(errors([at(0, { station: '' }), at(1, { station: '', latDeg: 40.2 })])).toEqual([1, 1]);
  });

  it('keep known, independent errors', () => {
    expect(errors([at(0), at(1)], { exactErrors: true })).toEqual([1, 1]);
  });
});

describe('sources', () => {
  it('that are monitored pass the same checks and change nothing for the others', () => {
    const monitor = batch([{}, {}, at(1, { value: 1030 })], { name: 'check', role: 'monitor' });
    const feedback = control([monitor, batch([{}]), batch([{}], { role: 'off' })], { background: 1000 });
    expect(fatesOf(feedback)).toEqual(['monitored', 'duplicate', 'background_check', 'assimilated']);
    expect([...feedback.source]).toEqual([0, 0, 0, 1]);
    expect(feedback.error[3]).toBe(1);
  });

  it('know a copy with another name, rounding and station table', () => {
    const original = { station: 'BOS', variable: ALTIMETER, value: 1017.61, elevationM: 9 };
    const copy = { ...original, station: '72509', value: 1017.6, latDeg: 40.01, lonDeg: -99.99, elevationM: 6 };
    const feedback = control([batch([original]), batch([copy], { name: 'copy' })]);
    expect(reasonsOf(feedback)).toEqual(['plain', 'copy_of_other_source']);
  });

  it('do not chain a dense network into one site', () => {
    const { site } = control([
      batch(Array.from({ length: 90 }, (_, n) => ({ station: `S${n}`, latDeg: 40 + n / 100 }))),
    ]);
    expect(new Set(site).size).toBe(30);
  });

  it('block a station under all its names, each for itself', () => {
    const boston = ['KBOS', 'bos', '72509'].map((station) => ({ station }));
    const others = ['037720-99999', 'KORD'].map((station, n) => ({ station, latDeg: n }));
    const feedback = control([
      batch([...boston, ...others], { blocklist: ['BOS', '03772'] }),
      batch([boston[0]], { name: 'b' }),
    ]);
    expect(fatesOf(feedback).join(' ')).toBe('blocked blocked blocked blocked assimilated assimilated');
    expect(reasonsOf(feedback)[2]).toBe('blocked_alias');
    expect(feedback.observed[0]).toBe(1000);
  });

  it.each(['03772099999', 'UKM00003772', '0-20000-0-03772'])('know %s by its WMO number', (station) => {
    expect(fatesOf(control([batch([{ station }], { blocklist: ['03772'] })]))).toEqual(['blocked']);
  });

  it('that are assimilated share their duplicates', () => {
    expect(fatesOf(control([batch([{}]), batch([{}], { name: 'copy' })]))).toEqual(['assimilated', 'duplicate']);
  });
});

it('refuses unknown settings and an empty range', () => {
  expect(qualitySchema.prefault({}).parse(undefined).repeats).toBe('inflate');
  expect(qualitySchema.safeParse({ repeat: 'thin' }).success).toBe(false);
  expect(qualitySchema.safeParse({ minPressureHpa: 1100 }).success).toBe(false);
});
