import { expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { readNetcdf } from '../../../src/engine/formats/netcdf/read.ts';
import { encodeNetcdf } from '../../../src/engine/formats/netcdf/write.ts';
import { HOUR_MS } from '../../../src/engine/formats/time.ts';
import { qualitySchema } from '../../../src/engine/observations/quality/settings.ts';
import { checkBackground, screeningModelOf, screenReports } from '../../../src/engine/observations/quality-control.ts';
import { biasDataset, biasesOf } from '../../../src/engine/observations/station-bias-netcdf.ts';
import { Barometers } from '../../../src/engine/observations/station-bias.ts';
import { batch, DRY, fatesOf, flatGeometry, lattice, NOON } from './fixtures.ts';

const CENTRE = 24;
const quality = qualitySchema.parse({});

/** Windows of a network that reads 1000 hPa, with errors of 0.5. `change` may alter a window's rows and model. */
function cycle(windows, change, known = []) {
  const random = new RandomStream({ seed: 1, purpose: 'bias test' });
  const history = [];
  for (let n = 0; n < windows; n++) {
    const timeMs = NOON + 6 * n * HOUR_MS;
    const rows = lattice(150, () => 1000 + 0.5 * random.normal()).map((row) => ({ ...row, timeMs }));
    const { modelHpa = 1000, spread = 0.5, more = [], role = 'assimilate' } = change(rows, n) ?? {};
    const model = screeningModelOf({ geometry: flatGeometry(), levelFields: DRY });
    const { feedback, sources, names } = screenReports(
      [batch(rows, { role }), ...more],
      { analysisTimeMs: timeMs, members: 2 },
      model,
      quality,
    );
    const barometers = new Barometers(feedback, sources, names, known);
    barometers.fillBiases();
    for (const column of ['background', 'analysis']) {
      feedback[column].set(
        feedback.latDeg.map((latDeg) => (typeof modelHpa === 'number' ? modelHpa : modelHpa(latDeg))),
      );
      feedback[`${column}Spread`].fill(spread);
    }
    checkBackground(feedback, sources, quality);
    known = barometers.learn(quality.biasMemoryDays);
    history.push(feedback);
  }
  return { history, last: history.at(-1), known };
}

const stored = (dataset) => readNetcdf('r.nc', Buffer.concat([...encodeNetcdf({ attributes: {}, ...dataset })]));
const corrected = ({ bias }) => [...bias.keys()].filter((row) => bias[row]);

it.each([1.5, -8])('learns a bias of %d hPa, even if its reports fail at first', (biasHpa) => {
  const { last } = cycle(20, (rows) => void (rows[CENTRE].value += biasHpa));
  expect(corrected(last)).toEqual([CENTRE]);
  expect(Math.abs(last.bias[CENTRE] - biasHpa)).toBeLessThan(0.4);
  expect(last.filterValue[CENTRE]).toBe(last.observed[CENTRE] - last.bias[CENTRE]);
  expect(fatesOf(last)[CENTRE]).toBe('assimilated');
});

it.each([
  ["the model's bias", () => ({ modelHpa: 1002.5 })],
  [
    "a cold start's error",
    (_, n) => ({ modelHpa: (latDeg) => 1000 + (8 + 3 * (latDeg - 40)) / 2 ** n, spread: 0.5 + 10 / 2 ** n }),
  ],
  ['one gross error', (rows, n) => void (rows[CENTRE].value += n === 0 || n === 8 ? 30 : 0)],
])('does not take %s for one', (_, change) => {
  expect(cycle(12, change).history.flatMap(corrected)).toEqual([]);
});

it('lets go when the barometer is mended, and starts afresh when its elevation is', () => {
  const mended = cycle(40, (rows, n) => void (rows[CENTRE].value += n < 20 ? 5 : 0));
  expect(mended.history[20].bias[CENTRE]).toBeCloseTo(5, 0);
  expect(mended.last.bias[CENTRE]).toBe(0);
  const moved = cycle(11, (rows, n) => void Object.assign(rows[CENTRE], { value: 1003, elevationM: n < 10 ? 0 : 25 }));
  expect(moved.history.slice(-2).map(corrected)).toEqual([[CENTRE], []]);
});

it('follows a ship and an alias, and keeps namesakes apart', () => {
  const { last } = cycle(12, (rows, n) => {
    Object.assign(rows[CENTRE], {
      station: n % 2 ? 'KABC' : 'abc',
      lonDeg: -100.5 + 0.3 * n,
      latDeg: 40.5,
      value: 1003,
    });
    Object.assign(rows[0], { station: 'SHIP', value: 997 });
    Object.assign(rows[48], { station: 'SHIP' });
  });
  expect(corrected(last)).toEqual([0, CENTRE]);
});

it('learns the same of assimilated stations whatever is monitored', () => {
  const run = (more) => cycle(8, (rows) => ((rows[CENTRE].value += 3), { more: more(rows) })).known;
  const both = run((rows) => [
    batch(
      rows.map((row) => ({ ...row, latDeg: row.latDeg + 0.2, value: 1002 })),
      { name: 'b', role: 'monitor' },
    ),
  ]);
  expect(both.filter(({ key }) => key.startsWith('assimilate'))).toEqual(run(() => []));
  expect(both).toHaveLength(98);
});

it.each([
  ['promoted', (n) => (n < 10 ? 'monitor' : 'assimilate')],
  ['demoted', (n) => (n < 10 ? 'assimilate' : 'monitor')],
  ['switched off and then promoted', (n) => (n < 9 ? 'monitor' : n < 10 ? 'off' : 'assimilate')],
])('stays with a source that is %s', (_, roleAt) => {
  const { last, known } = cycle(11, (rows, n) => ((rows[CENTRE].value += 3), { role: roleAt(n) }));
  expect([corrected(last), known.length]).toEqual([[CENTRE], 49]);
  expect(Math.abs(last.bias[CENTRE] - 3)).toBeLessThan(0.4);
});

it('is not lent to the same station in another source while its own is still monitored', () => {
  const { last } = cycle(11, (rows, n) => {
    rows[CENTRE].value += 3;
    return { role: 'monitor', more: n < 10 ? [] : [batch(rows, { name: 'new' })] };
  });
  expect(corrected(last)).toEqual([CENTRE]);
});

it('stays with a promoted source in a restart that does not name the sources', () => {
  const biased = (role) => (rows) => ((rows[CENTRE].value += 3), { role });
  const dataset = biasDataset(cycle(10, biased('monitor')).known);
  delete dataset.variables.station_sources;
  const known = biasesOf(stored(dataset), [{ name: 'main', role: 'monitor' }]);
  expect(corrected(cycle(1, biased('assimilate'), known).last)).toEqual([CENTRE]);
});

it('comes back from a restart unchanged', () => {
  const { known } = cycle(2, (rows) => void (rows[0].station = 'Zürich "東"'));
  const dataset = biasDataset(known);
  expect(biasesOf(stored(dataset))).toEqual(known);
  dataset.variables.station_bias.values[3] = NaN;
  expect(() => biasesOf(stored(dataset))).toThrow(/r.nc: the stations' biases are damaged/);
});
