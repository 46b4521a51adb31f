// What the filter is given of the reports, checked against Kalman updates worked from the stored feedback.
import { beforeAll, describe, expect, it } from 'vitest';
import { analyse, runExperiment } from '../../src/engine/index.ts';
import { analysisOf, distanceM, experimentRunner, gaspariCohn, gridPoint, KEEP_MEMBERS, mean } from './support.ts';
import { PLAIN_ETKF, pressuresHpaAt, rowsOf, spreadOf, START_MS } from './support.ts';

const cycled = experimentRunner();
const UNRELAXED = 'filter.relaxToPriorSpread=0';

let free, site, backgroundHpa, spreadHpa;
beforeAll(async () => {
  free = await cycled({ set: KEEP_MEMBERS });
  site = gridPoint(free, 45, 180);
  [backgroundHpa, spreadHpa] = [mean, spreadOf].map((measure) => measure(pressuresHpaAt(free, site)));
});

/** A report that lies one spread above the background, and is as uncertain as it, so that the gain is a half. */
const report = (changes = {}) => ({ ...site, value: backgroundHpa + spreadHpa, error: spreadHpa, ...changes });
/** It is rejected for its value, and so makes the rows after it differ from the filter's observations. */
const IMPOSSIBLE = { latDeg: -30, lonDeg: 80, value: 300 };

function kalman({ background, backgroundSpread }, value, error, forgettingFactor = 1) {
  const variance = backgroundSpread ** 2 / forgettingFactor;
  const gain = variance / (variance + error ** 2);
  return { analysis: background + gain * (value - background), analysisSpread: Math.sqrt((1 - gain) * variance) };
}

function expectAnalysis(row, { analysis, analysisSpread }) {
  expect(row.analysis).toBeCloseTo(analysis, 2);
  expect(row.analysisSpread).toBeCloseTo(analysisSpread, 2);
}

describe('the analysis at a lone site is the Kalman update', () => {
  it('of its report, on a mountain whose raw ground is not that of the dynamics', async () => {
    const andes = gridPoint(free, -20, 292);
    const [hpa, error] = [mean, spreadOf].map((measure) => measure(pressuresHpaAt(free, andes)));
    const obs = [[IMPOSSIBLE, { ...andes, value: hpa + error, error }]];
    const [, row] = rowsOf(await cycled({ obs, set: [UNRELAXED, 'quality.maxPressureHpa=1200'] }));
    expectAnalysis(row, { analysis: hpa + error / 2, analysisSpread: error / Math.SQRT2 });
  });

  it('of one report, when the site repeats it four times', async () => {
    const repeats = [0, 1, 2, 3].map((minutes) => report({ station: 'A', hours: minutes / 60 }));
    const rows = rowsOf(await cycled({ obs: [repeats], set: [UNRELAXED] }));
    const pooled = Object.fromEntries(Object.keys(rows[0]).map((key) => [key, mean(rows.map((row) => row[key]))]));
    expect(pooled.error).toBeCloseTo(2 * pooled.assignedError, 4);
    expectAnalysis(pooled, kalman(pooled, pooled.observed, pooled.assignedError));
  });

  it('of the station pressure that an altimeter setting stands for', async () => {
    const altimeter = report({ variable: 'altimeter_setting', elevationM: 400 });
    const [row] = rowsOf(await cycled({ obs: [[altimeter]], set: [UNRELAXED] }));
    expect(row.observed).toBeLessThan(altimeter.value - 40);
    expectAnalysis(row, kalman(row, row.observed, row.assignedError));
  });

  it('of the super-observation that it shares with a neighbour', async () => {
    const pair = [report(), report({ latDeg: site.latDeg + 0.1, value: backgroundHpa + spreadHpa / 4 })];
    const set = [UNRELAXED, 'sources.0.thinning={method: superob, boxKm: 1000}'];
    const folder = await cycled({ obs: [pair], set });
    expect(folder.record(START_MS).departures.fates).toMatchObject({ assimilated: 1, merged: 1 });
    const row = rowsOf(folder).find(({ filterValue, observed }) => Math.abs(filterValue - observed) > 0.1);
    expectAnalysis(row, kalman(row, row.filterValue, row.error));
  });

  it('with the covariance inflated by the forgetting factor', async () => {
    const folder = await cycled({ obs: [[report()]], set: [UNRELAXED, 'filter.forgettingFactor=0.8'] });
    const [row] = rowsOf(folder);
    expectAnalysis(row, kalman(row, row.observed, row.error, 0.8));
    expect(analysisOf(folder).inflation[site.inAnalysis]).toBeCloseTo(1 / 0.8, 5);
  });

  it("with its spread relaxed towards the background's", async () => {
    const [row] = rowsOf(await cycled({ obs: [[report()]], set: ['filter.relaxToPriorSpread=0.6'] }));
    const { analysis, analysisSpread } = kalman(row, row.observed, row.error);
    expectAnalysis(row, { analysis, analysisSpread: 0.6 * row.backgroundSpread + 0.4 * analysisSpread });
  });
});

it('neither moves nor inflates the ensemble for reports that are monitored or rejected', async () => {
  const outlier = report({ value: backgroundHpa + 3.3 * Math.hypot(spreadHpa, 1), error: 1 });
  const folder = await cycled({
    obs: [[IMPOSSIBLE, outlier]],
    monitor: [[report({ station: 'M', value: backgroundHpa + 3.1 * Math.hypot(spreadHpa, 1), error: 1 })]],
    set: ['filter.forgettingFactor=0.8', 'quality.maxPressureHpa=1200'],
  });
  expect(folder.record(START_MS).departures.fates).toMatchObject({ background_check: 1, monitored: 1 });
  for (const name of ['surface_pressure', 'temperature_spread'])
    expect(analysisOf(folder)[name], name).toEqual(analysisOf(free)[name]);
});

it('scores a report against the members of the background', async () => {
  const [{ crps, observed }] = rowsOf(await cycled({ obs: [[report({ error: 0.1 })]] }));
  const members = pressuresHpaAt(free, site);
  const meanGap = (from) => mean(members.map((hpa) => Math.abs(hpa - from)));
  expect(crps).toBeCloseTo(meanGap(observed) - mean(members.map(meanGap)) / 2, 2);
});

it('correlates the errors of the source that asks for it, and of no other', async () => {
  const places = [170, 175, 180, 186].map((lonDeg) => gridPoint(free, 45, lonDeg));
  const predicted = places.map((place) => pressuresHpaAt(free, place));
  const reports = places.map((place, n) => ({
    ...place,
    station: `P${n}`,
    value: mean(predicted[n]) + (n % 2 ? 2 : -1),
    error: 2 + n,
  }));
  const folder = await cycled({
    obs: [
      [IMPOSSIBLE, ...reports.slice(0, 2)],
      [IMPOSSIBLE, ...reports.slice(2)],
    ],
    set: [...PLAIN_ETKF, 'sources.1.errorCorrelation={lengthM: 3000000, share: 0.8}'],
  });
  const correlation = (i, j) =>
    i === j ? 1 : Math.min(i, j) < 2 ? 0 : 0.8 * gaspariCohn(distanceM(places[i], places[j]), 3_000_000);
  const { ensemble } = await analyse({
    ensemble: predicted[0].map((_, member) => predicted.map((members) => members[member])),
    observations: {
      operator: [0, 1, 2, 3],
      values: reports.map(({ value }) => value),
      errorSd: reports.map(({ error }) => error),
      errorCovariance: reports.map((a, i) => reports.map((b, j) => a.error * b.error * correlation(i, j))),
    },
    filter: { method: 'ETKF', errorModel: 'full' },
  });
  const rows = rowsOf(folder).filter(({ station }) => station.startsWith('P'));
  expect(rows).toHaveLength(4);
  rows.forEach((row, n) => {
    const members = ensemble.map((member) => member[n]);
    expectAnalysis(row, { analysis: mean(members), analysisSpread: spreadOf(members) });
  });
});

it('marks as skipped the very report that the serial filter passes over', async () => {
  const vague = { ...gridPoint(free, -45, 0), value: 1000, error: 500 };
  const folder = await cycled({
    obs: [[IMPOSSIBLE, report(), vague]],
    set: ['filter.method=ENSRF', 'filter.skipAbove=0.9'],
  });
  const { fates, assimilated } = folder.record(START_MS).departures;
  expect(fates).toMatchObject({ assimilated: 1, skipped: 1 });
  expect(assimilated.rmsOmbHpa).toBeCloseTo(spreadHpa, 2);
});

it("learns a barometer's bias over the cycles and a stop, and takes it off what the filter is given", async () => {
  const cycles = [0, 1, 2, 3, 4];
  const cluster = cycles.flatMap((cycle) =>
    [0, 1, 2, 3, 4, 5].map((n) => ({
      ...report({ station: `B${n}`, hours: 6 * cycle, error: 0.5 }),
      // The sound barometers ring the biased one, so that the weather's gradient cancels.
      latDeg: site.latDeg + (n && 0.1 * Math.sin((2 * Math.PI * n) / 5)),
      lonDeg: site.lonDeg + (n && 0.14 * Math.cos((2 * Math.PI * n) / 5)),
      value: backgroundHpa + (n ? 0 : 1.5),
    })),
  );
  const folder = await cycled({ obs: [cluster], cycles: 2 });
  await runExperiment(folder, { tasks: 1, cycles: cycles.length });
  const [biased, ...sound] = rowsOf(folder, 4);
  expect(rowsOf(folder, 0)[0].bias).toBe(0);
  expect(biased.bias).toBeGreaterThan(1);
  expect(biased.bias).toBeLessThan(2);
  expect(biased.filterValue).toBeCloseTo(biased.observed - biased.bias, 3);
  expect(sound.map(({ bias }) => bias)).toEqual([0, 0, 0, 0, 0]);
});
