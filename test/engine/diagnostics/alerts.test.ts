import { expect, it } from 'vitest';
import { alertsByCycle, alertsOf } from '../../../src/engine/diagnostics/alerts.ts';

const CYCLE_MS = 6 * 3_600_000;

/** A healthy run of real reports, but for what `change` gives each cycle. O−B is √(error² + 1). */
function run(length, change = () => ({})) {
  return Array.from({ length }, (_, n) => {
    const {
      error = 1,
      spread = 1,
      rejected = {},
      reports = 1000,
      problem,
      meanHpa = 985,
      failedMembers = [],
      isTwin,
      assimilated = 1000,
      ...rest
    } = change(n);
    const sizes = (hpa) => ({ background: { surfacePressureHpa: hpa } });
    return {
      timeMs: n * CYCLE_MS,
      fates: { assimilated: 1000, background_check: 10, ...rejected },
      verdicts: {
        assimilated,
        monitored: 0,
        rejected: Object.values({ background_check: 10, ...rejected }).reduce((a, b) => a + b),
      },
      sources: reports === null ? [] : [{ name: 'synop', reports, problem }],
      fits: isTwin
        ? {}
        : {
            pressure: {
              assimilated: {
                count: 1000,
                rmsOmb: Math.hypot(error, 1),
                rmsOma: 0.8,
                error: 1,
                backgroundSpread: spread,
              },
            },
          },
      spread: sizes(spread),
      trueError: isTwin && sizes(error),
      meanSurfacePressureHpa: meanHpa,
      failedMembers,
      ...rest,
    };
  });
}

const episodes = (cycles) =>
  alertsOf(cycles).map(({ kind, fromMs, toMs }) => [kind, fromMs / CYCLE_MS, toMs / CYCLE_MS]);
const from =
  (first, change, last = Infinity) =>
  (n) =>
    n >= first && n <= last ? change : {};

const NONE = { assimilated: 0, rejected: { background_check: 0 } };
const checked = (found) => ({ fieldChecks: { impossible: [], farShare: 0, hasIncrement: true, ...found } });
const fitted = (assimilated, persistedHpa) => ({
  ...checked({}),
  storedFit: { analysis: { pressure: { assimilated } }, persistedHpa },
});

it.each([
  ['a background that beats persistence, and fields that fit', () => fitted(1, 1.6)],
  ['three cycles in which persistence is better', from(5, fitted(1, 1.2), 7)],
  ['a window that a shorter cycle has left empty', from(8, { ...NONE, reports: 0, isWindowEmpty: true }, 8)],
  ['a steady run', () => ({})],
  ['a cold start that settles', (n) => ({ error: 1 + 8 / 2 ** n, spread: 1 + 8 / 2 ** n, meanHpa: 985 + 2 / 2 ** n })],
  ['one bad cycle', from(8, { error: 4 }, 8)],
  ['an error that grows with its spread, as when reports are few', (n) => ({ error: 1 + n, spread: 1 + n })],
  ['soundings twice a day', (n) => ({ reports: n % 2 ? 0 : 500 })],
  ['soundings twice a day, from the second cycle', (n) => ({ reports: n % 2 ? 500 : 0 })],
  ['a source that is switched off', from(8, { reports: null })],
  ['stations that the user has blocked', from(8, { rejected: { blocked: 400 } })],
  ['a feed that always has many rows without a position', () => ({ rejected: { missing_position: 600 } })],
])('is quiet for %s', (_, change) => expect(episodes(run(16, change))).toEqual([]));

it.each([
  ['collapsing spread', from(6, { spread: 0.2 }), 8, 15],
  ['collapsing spread', (n) => ({ isTwin: true, spread: n < 6 ? 1 : 0.2 }), 8, 15],
  ['collapsing spread', from(6, { spread: 0.49 }), 8, 15],
  ['worse than persistence', from(5, fitted(1, 1.2), 10), 8, 10],
  ['poor fit', from(5, fitted(1.35, 2), 5), 5, 5],
  ['no increment', from(5, { ...fitted(1.41, 2), ...checked({ hasIncrement: false }) }, 5), 5, 5],
  ['impossible analysis', from(0, checked({ impossible: ['336 K'] }), 0), 0, 0],
  ['no reports', from(5, NONE, 6), 5, 6],
  ['silent source', from(9, { reports: 0 }, 12), 9, 12],
  ['silent source', from(9, { reports: 30 }, 9), 9, 9],
  ['silent source', from(2, { reports: 0 }), 2, 15],
  ['silent source', () => ({ reports: 0 }), 1, 15],
  ['silent source', from(0, { reports: 0, problem: 'It timed out.' }, 0), 0, 0],
  ['rejection jump', from(7, { rejected: { height_gap: 200 } }, 8), 7, 8],
  ['drifting pressure', (n) => ({ meanHpa: 985 - 0.15 * n }), 10, 15],
  ['failed member', from(5, { failedMembers: [{ member: 3, stage: 'forecast', reason: 'too hot' }] }, 5), 5, 5],
])('raises %s alone (case %#)', (kind, change, first, last) =>
  expect(episodes(run(16, change))).toEqual([[kind, first, last]]),
);

it('raises divergence for an error that outgrows the spread, or for reports that no longer pass the background check', () => {
  expect(episodes(run(16, from(10, { error: 5 })))).toContainEqual(['divergence', 11, 15]);
  expect(episodes(run(16, from(10, { rejected: { background_check: 700 } })))).toContainEqual(['divergence', 11, 15]);
});

it('keeps a red episode red when the alert goes on as amber', () => {
  const cycles = run(4, (n) => checked({ farIncrement: '12 K', farShare: n < 2 ? 0.1 : 0.001 }));
  expect(alertsOf(cycles).map(({ severity, fromMs }) => [severity, fromMs / CYCLE_MS])).toEqual([
    ['amber', 2],
    ['red', 0],
  ]);
});

it('keeps up an alert for as long as the fault lasts', () => {
  const found = episodes(run(200, from(10, { error: 5, reports: 0 })));
  expect(found).toEqual(
    expect.arrayContaining([
      ['divergence', 11, 199],
      ['silent source', 10, 199],
    ]),
  );
});

it('names the cause in its words', () => {
  const [{ text, remedy }] = alertsOf(run(8, from(7, { rejected: { height_gap: 240 } })));
  expect(`${text} ${remedy}`).toMatch(/20%.*usual 1%.*height gap.*elevations/);
});

it.each([
  ['red', 'a feed that has stopped', from(2, { assimilated: 0, reports: 0 })],
  ['red', 'a gap one day after a source was of no use', (n) => ({ 7: NONE, 11: { ...NONE, reports: 0 } })[n] ?? {}],
  ['amber', 'the hours between soundings', (n) => (n % 2 ? { assimilated: 0, reports: 0 } : {})],
  ['amber', 'a free run', () => ({ assimilated: 0, sources: [{ name: 'synop', reports: 9, isMonitored: true }] })],
  ['amber', 'a missed storm', () => checked({ farIncrement: '-30 hPa', farShare: 0.004 })],
  ['red', 'huge increments all over', () => checked({ farIncrement: '-30 hPa', farShare: 0.05 })],
])('is %s for %s', (severity, _, change) => expect(alertsByCycle(run(12, change))[11][0].severity).toBe(severity));
