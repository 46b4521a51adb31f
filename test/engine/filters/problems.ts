// Random problems and ensemble statistics for the filters' tests.
import { RandomStream } from '../../../src/engine/compute/random.ts';
import type { Ensemble, Problem } from '../../../src/engine/filters/problem.ts';

export const range = (length: number): number[] => Array.from({ length }, (_, i) => i);

/** Positions 0, 1, 2, … on one axis. */
export const line = (length: number): number[][] => range(length).map((x) => [x]);

export const DOMAIN_ELEMENTS = 3;

/** Domains and observations at the given positions. Observation i sees element i, around and around. */
export function randomProblem(layout: { members: number; domains: number[][]; observations: number[][] }): Problem {
  const { members, domains, observations } = layout;
  const random = new RandomStream({ seed: 1, purpose: 'test problem' });
  const elements = DOMAIN_ELEMENTS * domains.length;
  return {
    members,
    ensemble: Float64Array.from(range(members * elements), () => 5 + random.normal()),
    domains: {
      start: Int32Array.from(range(domains.length + 1), (domain) => DOMAIN_ELEMENTS * domain),
      coordinates: Float64Array.from(domains.flat()),
      axes: domains[0].length,
    },
    observations: {
      value: Float64Array.from(observations, () => 5 + 2 * random.normal()),
      errorSd: Float64Array.from(observations, () => 0.5 + random.uniform()),
      coordinates: Float64Array.from(observations.flat()),
      element: Int32Array.from(observations, (_, i) => i % elements),
    },
  };
}

export interface Moments {
  mean: number[];
  covariance: number[][];
}

/** Of the elements of one or more ensembles, laid end to end. */
export function momentsOf(members: number, ...ensembles: Ensemble[]): Moments {
  const rows = ensembles.flatMap((ensemble) => {
    const elements = ensemble.length / members;
    return range(elements).map((element) => range(members).map((member) => ensemble[member * elements + element]));
  });
  const mean = rows.map((row) => row.reduce((a, b) => a + b) / members);
  const covariance = rows.map((a, i) =>
    rows.map((b, j) => a.reduce((sum, x, m) => sum + (x - mean[i]) * (b[m] - mean[j]), 0) / (members - 1)),
  );
  return { mean, covariance };
}

/**
 * The textbook Kalman update. The observation errors join the state, with their covariance, and each observation is
 * then an exact one of an element plus its error: so they can be taken one at a time even if they are correlated.
 */
export function kalmanUpdate(prior: Moments, observations: Problem['observations']): Moments {
  const { value, errorSd, element, errorCovariance } = observations;
  const [n, p] = [prior.mean.length, value.length];
  const r = (i: number, j: number) => errorCovariance?.[i * p + j] ?? (i === j ? errorSd[i] ** 2 : 0);
  let mean = range(n + p).map((i) => prior.mean[i] ?? 0);
  let covariance = range(n + p).map((i) =>
    range(n + p).map((j) => (i < n && j < n ? prior.covariance[i][j] : i >= n && j >= n ? r(i - n, j - n) : 0)),
  );
  for (const k of range(p)) {
    const observe = (state: number[]) => state[element[k]] + state[n + k];
    const cross = covariance.map(observe);
    const [variance, innovation] = [observe(cross), value[k] - observe(mean)];
    mean = mean.map((x, i) => x + (cross[i] * innovation) / variance);
    covariance = covariance.map((row, i) => row.map((x, j) => x - (cross[i] * cross[j]) / variance));
  }
  return { mean: mean.slice(0, n), covariance: covariance.slice(0, n).map((row) => row.slice(0, n)) };
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length) return Infinity;
  return range(a.length).reduce((most, i) => Math.max(most, Math.abs(a[i] - b[i])), 0);
}

export const momentsDifference = (a: Moments, b: Moments): number =>
  largestDifference([a.mean, ...a.covariance].flat(), [b.mean, ...b.covariance].flat());
