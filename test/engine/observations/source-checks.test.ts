// Faults planted in feeds of made-up weather, window after window.
import { describe, expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { HOUR_MS, M_PER_S_PER_KNOT } from '../../../src/engine/constants.ts';
import { altimeterToStation } from '../../../src/engine/observations/pressure.ts';
import {
  checkBackground,
  holdBack,
  screeningModelOf,
  screenReports,
} from '../../../src/engine/observations/quality-control.ts';
import { qualitySchema } from '../../../src/engine/observations/quality/settings.ts';
import { judgeSources } from '../../../src/engine/observations/source-checks/verdict.ts';
import { batch, DRY, fatesOf, flatGeometry, NOON, SEA_LEVEL, TEMPERATURE, U_WIND } from './fixtures.ts';

const quality = qualitySchema.parse({});
const model = screeningModelOf({ geometry: flatGeometry(), levelFields: DRY });

function network(count, widthDeg, seed = 1) {
  const random = new RandomStream({ seed, purpose: 'stations' });
  return Array.from({ length: count }, (_, n) => ({
    station: `${seed}-${n}`,
    lonDeg: -100 + widthDeg * (random.uniform() - 0.5),
    latDeg: 40 + Math.min(90, widthDeg / 2) * (random.uniform() - 0.5),
  }));
}
const [COUNTRY, CONTINENT, GLOBE] = [network(30, 4), network(120, 50), network(300, 158)];

/** Waves that travel east, and change the pressure by about half a hPa in an hour. */
const weather = ({ lonDeg, latDeg }, hour) =>
  1013 + 9 * Math.sin(lonDeg / 6 - hour / 12) * Math.cos(latDeg / 7) + 3 * Math.sin(latDeg / 3 + hour / 15);
const tenths = (value) => Math.round(10 * value) / 10;

/**
 * Checks the windows around the hours 0, 6 and so on. A feed says `say(site, hour)`, and the background, which has an
 * error of about 1.5 hPa, lacks `missed(site, hour)` too.
 */
function cycled(feeds, { windows = 5, spread = 1.5, missed = () => 0, truth = weather } = {}) {
  let memory;
  return Array.from({ length: windows }, (_, n) => {
    const rowsOf = ({ sites = CONTINENT, every = 1, say = truth, row = {} }) =>
      [-3, -2, -1, 0, 1, 2]
        .map((offset) => 6 * n + offset)
        .filter((hour) => hour % every === 0)
        .flatMap((hour) =>
          sites.map((site) => ({
            ...site,
            ...row,
            hour,
            timeMs: NOON + hour * HOUR_MS,
            value: tenths(say(site, hour)),
          })),
        );
    const rows = feeds.map(rowsOf);
    const batches = feeds.map(({ source }, index) => batch(rows[index], { name: `feed ${index}`, ...source }));
    const window = { analysisTimeMs: NOON + 6 * n * HOUR_MS, members: 2 };
    const { feedback, sources } = screenReports(batches, window, model, quality);
    feedback.background.set(
      rows.flat().map((row) => truth(row, row.hour) - missed(row, row.hour) + 2 * Math.sin(row.lonDeg / 4)),
    );
    feedback.backgroundSpread.fill(spread);
    const verdict = judgeSources(feedback, sources, quality, memory);
    ({ memory } = verdict);
    holdBack(feedback, verdict.isHeldBack, sources, quality);
    checkBackground(feedback, sources, quality);
    const fates = feeds.map((_, index) => [
      ...new Set(fatesOf(feedback).filter((_, row) => feedback.source[row] === index)),
    ]);
    return { faults: verdict.faults, fates };
  });
}

/** For each window, the kinds of its faults. Those of a source that is still used are in brackets. */
const kinds = (...given) =>
  cycled(...given)
    .map(({ faults }) => faults.map(({ kind, isHeldBack }) => (isHeldBack ? kind : `(${kind})`)).join() || '-')
    .join(' ');

/** From the middle of the second window to the end of the third. */
const during =
  (fault, sound = weather, from = 6) =>
  (site, hour) =>
    hour >= from && hour < 15 ? fault(site, hour) : sound(site, hour);
const plus = (hpa) => (site, hour) => weather(site, hour) + hpa;
const low =
  (hpa, km) =>
  ({ lonDeg, latDeg }) =>
    -hpa * Math.exp(-((Math.hypot(85 * (lonDeg + 100), 111 * (latDeg - 40)) / km) ** 2));

describe('a wrong source is held back from its first window until it is mended', () => {
  it.each([
    ['25 hPa over a continent', 'offset', { say: during(plus(25)) }],
    ['-5 hPa over a continent', 'offset', { say: during(plus(-5)) }],
    ['25 hPa in one country', 'offset', { sites: COUNTRY, say: during(plus(25)) }],
    ['12 hPa around the globe, every six hours', 'offset', { sites: GLOBE, every: 6, say: during(plus(12)) }],
    [
      '25 hPa in a third of the stations',
      'offset',
      { say: during((site, hour) => plus(site.lonDeg > -92 ? 25 : 0)(site, hour)) },
    ],
    ['pascals', 'unit', { say: during((site, hour) => 100 * weather(site, hour)) }],
    ['a clock six hours early', 'clock', { say: during((site, hour) => weather(site, hour + 6)) }],
    ['frozen values', 'stale', { say: during((site) => weather(site, 5)) }],
  ])('%s', (_, kind, feed) => expect(kinds([feed])).toBe(`- ${kind} ${kind} - -`));

  it('a clock that is late, even once its values are new again', () => {
    expect(kinds([{ say: during((site, hour) => weather(site, hour - 3)) }])).toBe('- stale clock - -');
  });

  it('frozen values every six hours', () => {
    expect(kinds([{ every: 6, say: during((site) => weather(site, 6), weather, 12) }])).toBe('- - stale - -');
  });

  it('an offset in the last hour of a window', () => {
    expect(kinds([{ say: during(plus(25), weather, 8) }])).toBe('- offset offset - -');
  });

  it('an offset at a cold start', () => {
    const feed = { sites: GLOBE, say: during(plus(25), weather, -3) };
    expect(kinds([feed], { spread: 8 })).toBe('offset offset offset - -');
  });

  it("a small source's offset or clock, beside a sound source", () => {
    const beside = (sites) =>
      sites.map((site) => ({ ...site, station: `b${site.station}`, lonDeg: site.lonDeg + 0.05 }));
    expect(kinds([{ sites: COUNTRY }, { sites: beside(COUNTRY), say: plus(10) }], { windows: 1 })).toBe('offset');
    const early = { sites: beside(CONTINENT), say: (site, hour) => weather(site, hour + 12) };
    expect(kinds([{}, early], { windows: 1 })).toBe('clock');
    expect(kinds([{}, early], { windows: 1, spread: 8 })).toBe('(disagreement)');
  });
});

it.each([
  [/only if it is in inHg/, { say: (site, hour) => weather(site, hour) / 33.86 }],
  [/only if it is in mmHg/, { say: (site, hour) => 0.75 * weather(site, hour) }],
  [
    /only if it is a station pressure/,
    {
      row: { variable: SEA_LEVEL, elevationM: 400 },
      say: (site, hour) => altimeterToStation(weather(site, hour), 400),
    },
  ],
  [/^From 1995-03-18T09:00:00Z, its station pressure is about 2\d.* hPa too high/, { say: plus(25) }],
])('says %s', (text, feed) => expect(cycled([feed], { windows: 1 })[0].faults[0].text).toMatch(text));

it('finds faults in soundings', () => {
  const found = (variable, truth, fault) => {
    const feed = {
      sites: GLOBE,
      every: 6,
      row: { variable, pressureHpa: 500 },
      say: during((...at) => fault(truth(...at)), truth),
    };
    return cycled([feed], { truth }).map(({ faults }) => faults[0]?.text.replace(/^From \S+ /, ''));
  };
  const twice = (text) => [undefined, expect.stringMatching(text), expect.stringMatching(text), undefined, undefined];
  const kelvin = (...at) => weather(...at) / 4;
  expect(found(TEMPERATURE, kelvin, (value) => value - 273.15)).toEqual(twice(/temperature .* in C/));
  expect(found(TEMPERATURE, kelvin, (value) => value + 10)).toEqual(twice(/temperature .* K too high/));
  expect(
    found(
      U_WIND,
      (...at) => weather(...at) - 995,
      (value) => value / M_PER_S_PER_KNOT,
    ),
  ).toEqual(twice(/wind .* knots/));
});

it('keeps the sound reports of the same stations and of their neighbours', () => {
  const monitored = { sites: network(15, 40, 2), source: { role: 'monitor' } };
  const [{ faults, fates }] = cycled([{ say: plus(25) }, {}, monitored], { windows: 1 });
  expect(faults.map(({ source }) => source)).toEqual(['feed 0']);
  expect(fates).toEqual([['held_back'], ['assimilated'], ['monitored']]);
});

it('only raises the alert with holdBack: false, or for values that have never changed', () => {
  expect(kinds([{ say: plus(25), source: { holdBack: false } }], { windows: 1 })).toBe('(offset)');
  expect(kinds([{ say: (site) => weather(site, 0) }], { windows: 2 })).toBe('(stale) (stale)');
});

describe('a sound source gets in', () => {
  const growing = (shape, hours) => (site, hour) => shape(site) * Math.min(1, Math.max(0, (hour - 5) / hours));
  it.each([
    ['a small deep low', CONTINENT, growing(low(35, 400), 1)],
    ['a vast deep low', CONTINENT, growing(low(40, 1000), 1)],
    ['a low that deepens by 40 hPa in 12 hours', CONTINENT, growing(low(40, 800), 12)],
    ['a low that covers the whole network', COUNTRY, growing(low(40, 800), 12)],
  ])('with %s that the background lacks', (_, sites, missed) => {
    const truth = (site, hour) => weather(site, hour) + missed(site, hour);
    expect(kinds([{ sites }], { truth, missed })).toBe('- - - - -');
  });

  it('at a cold start or after a long gap, under a high that the background lacks', () => {
    expect(kinds([{}], { windows: 2, spread: 8, truth: plus(14), missed: () => 14 })).toBe('- -');
  });

  it('when it is mended after its offset has got into the background', () => {
    expect(kinds([{ say: during(weather, plus(25)) }], { windows: 3, missed: () => -25 })).toBe('- - -');
  });

  it('with whole hPa from one small country', () => {
    expect(kinds([{ sites: COUNTRY, say: (site, hour) => Math.round(weather(site, hour / 10)) }])).toBe('- - - - -');
  });
});
