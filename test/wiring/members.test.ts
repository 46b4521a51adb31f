// How an analysis reaches each member on the grid. A run without reports gives the background of one with them.
import { beforeAll, describe, expect, it } from 'vitest';
import { readNetcdf, runExperiment } from '../../src/engine/index.ts';
import { largestDifference, relativeError, rms } from '../support/numbers.ts';
import { analysisOf, anomalies, cosineBetween, covariance, distanceM, dot, experimentRunner } from './support.ts';
import { gaspariCohn, gridPoint, KEEP_MEMBERS, LEVEL_FIELDS, mean, membersOf, minus, PLAIN_ETKF } from './support.ts';
import { pressuresHpaAt, rowsOf, spreadOf, START_MS } from './support.ts';

const cycled = experimentRunner();
const FIELDS = ['log_surface_pressure', ...LEVEL_FIELDS];
const PLAIN_LETKF = ['filter.relaxToPriorSpread=0', ...KEEP_MEMBERS];

let free, site;
beforeAll(async () => {
  free = await cycled({ cycles: 3, set: KEEP_MEMBERS });
  site = gridPoint(free, 45, 180);
});

/** A report one spread above the background of a run without reports, with an error of one spread. */
function reportIn(cycle, run = free) {
  const predicted = pressuresHpaAt(run, site, cycle);
  const error = spreadOf(predicted);
  return { ...site, hours: 6 * cycle, value: mean(predicted) + error, error, predicted };
}

/**
 * Each member's increment from one report, by the square-root filter of Whitaker and Hamill (2002), Mon. Wea. Rev.
 * 130, 1913. Localisation divides the report's error variance by an element's weight.
 */
function squareRootIncrements(members, { predicted, value, error }, weightOf = () => 1) {
  const [variance, departure, deviations] = [spreadOf(predicted) ** 2, value - mean(predicted), anomalies(predicted)];
  const increments = members.map(({ length }) => new Float64Array(length));
  for (let at = 0; at < members[0].length; at++) {
    const errorVariance = error ** 2 / weightOf(at);
    if (errorVariance === Infinity) continue;
    const element = members.map((member) => member[at]);
    const gain = covariance(element, predicted) / (variance + errorVariance);
    const reduction = 1 / (1 + Math.sqrt(errorVariance / (variance + errorVariance)));
    increments.forEach((increment, n) => (increment[at] = gain * (departure - reduction * deviations[n])));
  }
  return increments;
}

const joined = (members) => members.flatMap((member) => [...member]);
const changes = (after, before) => joined(after.map((member, n) => minus(member, before[n])));

/** The places of one level's elements, in the order of the members' files. */
function placesOf(folder) {
  const { longitude, latitude } = analysisOf(folder);
  return [...longitude].flatMap((lonDeg) => Array.from(latitude, (latDeg) => ({ lonDeg, latDeg })));
}

describe('one report in the third cycle', () => {
  let report, folder;
  beforeAll(async () => {
    report = reportIn(2);
    folder = await cycled({ obs: [[report]], cycles: 3, set: [...PLAIN_ETKF, 'filter.smootherLag=3'] });
  });

  describe.each([
    ['the analysis', 0],
    ["the smoother's ensemble of one cycle before", 1],
    ["the smoother's ensemble of two cycles before", 2],
  ])('in %s', (_, lag) => {
    it.each(FIELDS)("moves each member's %s by its own Kalman increment", (name) => {
      const before = membersOf(free, name, 2 - lag);
      const expected = joined(squareRootIncrements(before, report));
      // The analysis goes back through the model, whose winds on the grid lack their last degree.
      const limit = lag === 0 && name.endsWith('wind') ? 0.2 : 0.002;
      expect(relativeError(changes(membersOf(folder, name, 2, lag), before), expected)).toBeLessThan(limit);
    });

    it('leaves the mean, the increment and both spreads of those members in the file', () => {
      const timeMs = folder.cycleTimes()[2];
      const { variables } = lag ? folder.smootherFile(timeMs, `smoothed-${lag}`) : folder.analysis(timeMs);
      const stored = (suffix) => variables[`temperature${suffix}`].values[site.inAnalysis];
      const [before, after] = [membersOf(free, 'temperature', 2 - lag), membersOf(folder, 'temperature', 2, lag)].map(
        (members) => members.map((member) => member[site.inMembers]),
      );
      expect(stored('')).toBeCloseTo(mean(after), 3);
      expect(stored('_increment')).toBeCloseTo(mean(after) - mean(before), 3);
      expect(stored('_spread')).toBeCloseTo(spreadOf(after), 3);
      expect(stored('_background_spread')).toBeCloseTo(spreadOf(before), 3);
    });
  });
});

describe('localisation', () => {
  it('weighs a report by its distance from each column', async () => {
    const [report, cutoffM] = [reportIn(0), 6_000_000];
    const folder = await cycled({ obs: [[report]], set: [...PLAIN_LETKF, `filter.localisation.cutoff=${cutoffM}`] });
    const weights = placesOf(free).map((place) => gaspariCohn(distanceM(place, site), cutoffM));
    const [before, after] = [free, folder].map((run) => membersOf(run, 'log_surface_pressure'));
    const expected = joined(squareRootIncrements(before, report, (at) => Math.max(0, weights[at])));
    // The model keeps only the part of an increment that its truncation resolves.
    expect(relativeError(changes(after, before), expected)).toBeLessThan(0.1);
    const counts = analysisOf(folder).observation_count;
    expect([site, gridPoint(free, -45, 0)].map(({ inAnalysis }) => counts[inAnalysis])).toEqual([1, 0]);
  });

  it('keeps a report aloft to its own level, on the grid and at other reports', async () => {
    const groundHpa = mean(pressuresHpaAt(free, site));
    const points = placesOf(free).length;
    const kelvin = membersOf(free, 'temperature').map((member) => member[2 * points + site.inMembers]);
    const aloft = (sigma) => ({
      ...site,
      variable: 'temperature',
      pressureHpa: sigma * groundHpa,
      value: mean(kelvin) + spreadOf(kelvin),
      error: spreadOf(kelvin),
    });
    const folder = await cycled({
      obs: [[{ ...aloft(0.5), station: 'A' }]],
      monitor: [[aloft(0.3), aloft(0.7)]],
      set: [...PLAIN_LETKF, 'filter.localisation.cutoff=6000000', 'filter.localisation.vertical.cutoff=0.3'],
    });
    const increment = analysisOf(folder).temperature_increment;
    const gains = [0, 1, 2, 3, 4].map((level) => increment[level * points + site.inAnalysis] / spreadOf(kelvin));
    expect(gains).toEqual([0, 0, 0.5, 0, 0].map((gain) => expect.closeTo(gain, 1)));
    const [own, ...others] = rowsOf(folder);
    expect((own.analysis - own.background) / (own.observed - own.background)).toBeCloseTo(0.5, 1);
    expect(others.map(({ analysis, background }) => analysis - background)).toEqual([0, 0]);
  });
});

it('damps each degree of an increment by the factor that the smoothing wavenumber sets', async () => {
  const legendre = (degree, x) => {
    let [previous, present] = [0, 1];
    for (let l = 0; l < degree; l++)
      [previous, present] = [present, ((2 * l + 1) * x * present - l * previous) / (l + 1)];
    return present;
  };
  const [places, latitudes] = [placesOf(free), analysisOf(free).latitude.length];
  /** A Legendre polynomial about any axis has one degree. It is multiplied by the weights of Gauss's quadrature. */
  const wave = (degree) =>
    places.map((place) => {
      const x = Math.sin((place.latDeg * Math.PI) / 180);
      return (legendre(degree, cosineBetween(place, site)) * (1 - x ** 2)) / legendre(latitudes - 1, x) ** 2;
    });
  const request = (...set) => ({ obs: [[reportIn(0)]], set: [...PLAIN_LETKF, ...set] });
  const runs = [await cycled(request()), await cycled(request('increments.smoothingWavenumber=8'))];
  for (const name of ['log_surface_pressure', 'temperature']) {
    const before = membersOf(free, name);
    for (const degree of [3, 8, 11]) {
      const [whole, smoothed] = runs.map((run) =>
        membersOf(run, name).map((member, n) => dot(wave(degree), minus(member, before[n]))),
      );
      const factor = Math.exp(-(((degree * (degree + 1)) / (8 * 9)) ** 2));
      expect(dot(smoothed, whole) / dot(whole, whole), `${name}, degree ${degree}`).toBeCloseTo(factor, 2);
    }
  }
});

describe('an incremental update', () => {
  let atOnce, fed;
  const request = (...set) => ({ obs: [[reportIn(0)]], cycles: 2, set: [...PLAIN_ETKF, ...set] });
  const spectralTemperature = (folder, cycle) =>
    readNetcdf(folder.cycleFile(folder.cycleTimes()[cycle], 'restart')).variables.temperature_variation.values;
  beforeAll(async () => {
    [atOnce, fed] = [await cycled(request()), await cycled(request('increments.incremental=true'))];
  });

  it.each([
    ['half of each increment by the analysis time', 0, 0.5],
    ['all of it by the next', 1, 1],
  ])('has fed in %s', (_, cycle, share) => {
    const [whole, part] = [atOnce, fed].map((run) =>
      minus(spectralTemperature(run, cycle), spectralTemperature(free, cycle)),
    );
    expect(dot(part, whole) / dot(whole, whole)).toBeCloseTo(share, 1);
  });

  it('stores the same analysis as an update at once', () => {
    expect(largestDifference(analysisOf(fed).temperature, analysisOf(atOnce).temperature)).toBeLessThan(1e-3);
  });

  it('keeps its second half through a stop', async () => {
    const resumed = await cycled({ ...request('increments.incremental=true'), cycles: 1 });
    await runExperiment(resumed, { tasks: 1, cycles: 2 });
    expect(largestDifference(spectralTemperature(resumed, 1), spectralTemperature(fed, 1))).toBe(0);
  });
});

it("draws the filter's random numbers anew for each cycle and each seed", async () => {
  const ENKF = ['filter.method=EnKF', 'filter.relaxToPriorSpread=0', ...KEEP_MEMBERS];
  /** With a gain of a half, a member's analysis lies midway between its background and its perturbed report. */
  async function perturbations(cycle, run, ...set) {
    const report = reportIn(cycle, run);
    const folder = await cycled({ obs: [[report]], cycles: cycle + 1, set: [...ENKF, ...set] });
    const analysed = pressuresHpaAt(folder, site, cycle);
    return analysed.map((hpa, n) => (2 * hpa - report.predicted[n] - report.value) / report.error);
  }
  const first = await perturbations(0, free);
  const otherSeed = await cycled({ set: [...KEEP_MEMBERS, 'seed=2'] });
  expect(rms(minus(await perturbations(1, free), first))).toBeGreaterThan(0.2);
  expect(rms(minus(await perturbations(0, otherSeed, 'seed=2'), first))).toBeGreaterThan(0.2);
});

it('records the spread before and after the analysis', async () => {
  const { spread } = (await cycled({ obs: [[reportIn(0)]], set: PLAIN_ETKF })).record(START_MS);
  expect(spread.background).toEqual(free.record(START_MS).spread.analysis);
  expect(spread.analysis.surfacePressureHpa).toBeLessThan(spread.background.surfacePressureHpa);
});
