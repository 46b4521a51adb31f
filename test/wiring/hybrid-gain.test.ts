import { beforeAll, expect, it } from 'vitest';
import { readNetcdf } from '../../src/engine/index.ts';
import { analysisOf, experimentRunner, minus } from './support.ts';

const cycled = experimentRunner();
const [SIZE_HPA, LENGTH_KM, ERROR_HPA] = [2, 500, 3];
const HYBRID = [`hybridGain={pressureHpa: ${SIZE_HPA}, lengthM: ${LENGTH_KM} km}`];
const CHECKS_OFF = ['quality.backgroundCheckSigmas=100', 'quality.buddyRadiusKm=0'];

/** Two barometers on the equator that disagree, and a monitored one beyond them. */
const at = (lonDeg, value) => ({ latDeg: 0, lonDeg, value, error: ERROR_HPA });
const sources = { obs: [[at(200, 1020), at(205, 1005)]], monitor: [[at(197, 1010)]] };
const covariance = (degrees) => SIZE_HPA ** 2 * Math.exp(-0.5 * ((111.2 * degrees) / LENGTH_KM) ** 2);

let plain, hybrid;
beforeAll(async () => {
  plain = await cycled({ ...sources, set: CHECKS_OFF });
  hybrid = await cycled({ ...sources, set: [...CHECKS_OFF, ...HYBRID] });
});
const feedbackOf = (folder) => folder.feedback(folder.cycleTimes()[0]);

it("adds the optimal interpolation of what the filter leaves, to the reports' equivalents and to the chart", () => {
  const { filterValue, analysis, error } = feedbackOf(plain);
  const [first, second] = minus(filterValue, analysis);
  const [own, shared] = [covariance(0) + error[0] ** 2, covariance(5)];
  const weights = [own * first - shared * second, own * second - shared * first].map(
    (x) => x / (own ** 2 - shared ** 2),
  );
  const expected = (lonDeg) => weights[0] * covariance(lonDeg - 200) + weights[1] * covariance(lonDeg - 205);
  expect(expected(197)).toBeGreaterThan(1);

  const added = minus(feedbackOf(hybrid).analysis, analysis);
  [200, 205, 197].forEach((lonDeg, row) => expect(added[row]).toBeCloseTo(expected(lonDeg), 1));
  const chartHpa = minus(...[hybrid, plain].map((folder) => analysisOf(folder, 0).surface_pressure)).map(
    (pa) => pa / 100,
  );
  // The nearest points of the grid lie 300 km off the equator.
  expect(Math.max(...chartHpa) / expected(197)).toBeCloseTo(Math.exp(-0.5 * (308 / LENGTH_KM) ** 2), 1);
});

it('leaves the members as they are', () => {
  const [own, other] = [hybrid, plain].map((folder) => {
    const { variables } = readNetcdf(folder.cycleFile(folder.cycleTimes()[0], 'restart'));
    return Object.values(variables).filter(({ dimensions }) => dimensions[0] === 'member');
  });
  expect(own.length).toBeGreaterThan(3);
  expect(own).toEqual(other);
});
