// Settings that run each method, and each variant that works differently, on a problem along a line.
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { METHODS, nameOf } from '../../../src/engine/filters/methods.ts';
import { line, randomProblem, range } from './problems.ts';

export const NEAR = { distance: 'cartesian', cutoff: 4 };
export const UNLIMITED = { distance: 'cartesian', weight: 'uniform', cutoff: 1e9 };

export const EVERY_METHOD = [
  ...METHODS.filter((method) => nameOf(method) !== '3DVar').map((method) => ({
    method: nameOf(method),
    ...('localisation' in method.schema.shape && { localisation: NEAR }),
  })),
  ...['HKN', 'Hsync'].map((variant) => ({ method: 'LKNETF', variant, localisation: NEAR })),
  ...['parameterised', 'ensembleESTKF'].map((variant) => ({ method: '3DVar', variant })),
  { method: '3DVar', variant: 'hybridLESTKF', localisation: NEAR },
].map((settings) => [[settings.method, settings.variant].join(' ').trim(), settings]);

/** It has a `backgroundSqrt`, whose matrix [element][column] is `rootRows`. */
export function lineProblem({ members = 9, domains = 8, observations = 6 } = {}) {
  const problem = randomProblem({ members, domains: line(domains), observations: line(observations) });
  const random = new RandomStream({ seed: 2, purpose: 'test root' });
  const rootRows = range(problem.ensemble.length / members).map(() => range(4).map(() => random.normal()));
  const backgroundSqrt = {
    columns: 4,
    row: (element) => ({ index: Int32Array.from(range(4)), value: Float64Array.from(rootRows[element]) }),
    times: (control) => Float64Array.from(rootRows, (row) => row.reduce((sum, x, k) => sum + x * control[k], 0)),
  };
  return { ...problem, backgroundSqrt, rootRows };
}

/** The analysis ensemble. */
export async function analysed(settings, problem = lineProblem(), context = {}) {
  await analyse(problem, settings, context);
  return problem.ensemble;
}
