import { describe, expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { PDAF_EARTH_RADIUS_M } from '../../../src/engine/constants.ts';
import { geometryOf, Localiser } from '../../../src/engine/filters/localisation.ts';
import type { LocalisationSettings } from '../../../src/engine/filters/options.ts';
import { randomProblem } from './problems.ts';

const { abs, asin, cos, exp, hypot, min, PI, sin, sqrt } = Math;
const random = new RandomStream({ seed: 1, purpose: 'localisation test' });

/** For each domain, the weights of its observations by their numbers. */
function localise(domains: number[][], observations: number[][], settings: LocalisationSettings) {
  const problem = randomProblem({ members: 2, domains, observations });
  const localiser = new Localiser(geometryOf(problem, settings), settings);
  const { selected, horizontalWeight, verticalWeight } = localiser;
  return domains.map((_, domain) => {
    const length = localiser.select(domain);
    return new Map(Array.from({ length }, (_, k) => [selected[k], horizontalWeight[k] * verticalWeight[k]]));
  });
}

type Distance = (domain: number[], observation: number[]) => number;

function expectBruteForce(points: number[][], distance: Distance, settings: Omit<LocalisationSettings, 'weight'>) {
  const domains = points.slice(0, 60);
  localise(domains, points, { ...settings, weight: 'exponential' }).forEach((weights, domain) => {
    const distances = points.map((point) => distance(domains[domain], point));
    const wanted = [...points.keys()].filter((i) => distances[i] <= settings.cutoff);
    expect([...weights.keys()].sort((a, b) => a - b)).toEqual(wanted);
    const errors = wanted.map((i) => abs(Number(weights.get(i)) - exp(-distances[i] / settings.cutoff)));
    expect(Math.max(...errors)).toBeLessThan(1e-7);
  });
}

const around = (gap: number, period: number) => min(abs(gap), abs(abs(gap) - period));

describe.each([100e3, 2000e3, 9000e3, 30_000e3])('on the sphere, within %i m', (cutoff) => {
  const poles = [0, 2].flatMap((lon) => [PI / 2, -PI / 2, PI / 2 - 0.005].map((lat) => [lon, lat]));
  const dateLine = [PI, -PI, PI - 0.004, 0.004 - PI, 0, 2 * PI - 0.004].map((lon) => [lon, 0.3]);
  const polar = Array.from({ length: 20 }, () => [2 * PI * random.uniform(), PI / 2 - 0.5 * random.uniform()]);
  const uniform = Array.from({ length: 600 }, () => [2 * PI * random.uniform() - PI, asin(2 * random.uniform() - 1)]);
  const points = [...poles, ...dateLine, ...polar, ...uniform];

  it('selects by great circles as brute force does', () => {
    const haversine: Distance = ([lon0, lat0], [lon, lat]) =>
      2 *
      PDAF_EARTH_RADIUS_M *
      asin(sqrt(sin((lat - lat0) / 2) ** 2 + cos(lat0) * cos(lat) * sin((lon - lon0) / 2) ** 2));
    expectBruteForce(points, haversine, { distance: 'greatCircle', cutoff });
  });

  it('selects by the equirectangular distance as brute force does', () => {
    const distance: Distance = ([lon0, lat0], [lon, lat]) =>
      PDAF_EARTH_RADIUS_M * hypot(around(lon - lon0, 2 * PI) * cos(lat0), lat - lat0);
    expectBruteForce(points, distance, { distance: 'equirectangular', cutoff });
  });
});

describe.each([1, 5, 40])('on a lattice, within %i and inclusive', (cutoff) => {
  const points = Array.from({ length: 240 }, (_, i) => [i % 20, Math.floor(i / 20)]);

  it('selects by the cartesian distance as brute force does', () => {
    expectBruteForce(points, (a, b) => sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2), {
      distance: 'cartesian',
      cutoff,
    });
  });

  it('selects around a periodic axis as brute force does', () => {
    const distance: Distance = (a, b) => sqrt(around(a[0] - b[0], 20) ** 2 + (a[1] - b[1]) ** 2);
    expectBruteForce(points, distance, { distance: 'periodic', period: [20, 0], cutoff });
  });
});

it.each([
  ['uniform', [1, 1, 1, 1, 1, 1]],
  ['gaspariCohn', [1, 263 / 384, 5 / 24, 19 / 1152, 0, 0]],
  ['gaussian', [0, 1, 2, 3, 4, 5].map((r) => exp(-(r * r) / 32))],
] as const)('gives the %s weights', (weight, wanted) => {
  const line = [[0], [1], [2], [3], [4], [5], [6]];
  const [weights] = localise([[0]], line, { distance: 'cartesian', weight, cutoff: 5, support: 4 });
  expect(weights.size).toBe(6);
  wanted.forEach((value, i) => expect(weights.get(i)).toBeCloseTo(value, 14));
});

it('weights each level of a column by its own vertical gap', () => {
  const settings: LocalisationSettings = {
    distance: 'cartesian',
    weight: 'exponential',
    cutoff: 2,
    vertical: { weight: 'exponential', cutoff: 1 },
  };
  // prettier-ignore
  const weights = localise([[0, 0], [0, 1], [0, 3], [9, 3]], [[1, 0], [0, 2], [9, 3]], settings);
  expect(weights.map((map) => Object.fromEntries(map))).toEqual([
    { 0: exp(-0.5) },
    { 0: exp(-0.5) * exp(-1), 1: exp(-1) },
    { 1: exp(-1) },
    { 2: 1 },
  ]);
});
