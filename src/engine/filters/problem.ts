import { blocksOf, valueCountOf, type Ensemble } from '../compute/blocks.ts';
import { linearAlgebra } from '../compute/linear-algebra/index.ts';
import type { SparseRow } from '../compute/linear-algebra/sparse.ts';
import { InputError } from '../errors.ts';

export type { Ensemble };

/** V [element, column], a root of the covariance VVᵀ. It is asked only for rows that are observed. */
export interface CovarianceRoot {
  readonly columns: number;
  row(element: number): SparseRow;
  /** Vv, with a number for every element. */
  times(control: Float64Array): Float64Array;
}

/** Observations whose errors are correlated by the Gaspari-Cohn function of the straight distance between them. */
export interface CorrelatedGroup {
  /** Their numbers. An observation is in one group at most. */
  readonly observations: Int32Array;
  /** [observation of the group, x | y | z] */
  readonly points: Float64Array;
  /** Where the correlation reaches zero, in the points' unit. */
  readonly length: number;
  /** The part of the error variance that is correlated, from 0 to below 1. */
  readonly share: number;
}

/** One analysis. Elements, observations, members and domains count from 0. */
export interface Problem {
  members: number;
  /** Updated in place. Whatever the storage, the arithmetic is float64. */
  ensemble: Ensemble;
  /** A domain is a contiguous run of elements that share a position, and so their observations and weights. */
  domains: {
    /** One offset for each domain, and the end of the last. Elements outside every domain are left alone. */
    start: Int32Array;
    /**
     * [domain, axis]. On the sphere, longitude and latitude in radians. With vertical localisation the last axis is
     * the vertical one, and each level of a column is a domain; those that follow each other share one search.
     */
    coordinates: Float64Array;
    axes: number;
  };
  observations: {
    value: Float64Array;
    errorSd: Float64Array;
    /** [observation, axis], with the domains' axes. */
    coordinates: Float64Array;
    /** The element that each observation sees. For any other operator, append its results to the ensemble. */
    element: Int32Array;
    /** 1 for an observation that has full weight at every level, even under vertical localisation, and 0 for others. */
    wholeColumn?: Int32Array;
    /** [observation, observation], for the error model `full`. */
    errorCovariance?: Float64Array;
    /** Correlated errors without a dense matrix, for any method under the error model `diagonal`. */
    correlatedGroups?: readonly CorrelatedGroup[];
  };
  /** The parameterised background covariance of 3D-Var. */
  backgroundSqrt?: CovarianceRoot;
  /** Earlier ensembles, the latest first and each shaped like `ensemble`. A smoother updates them in place. */
  laggedEnsembles?: Ensemble[];
}

function checkNumbers(
  values: Ensemble,
  length: number,
  name: string,
  place: (index: number) => string,
  knownFinite = false,
): void {
  if (valueCountOf(values) !== length)
    throw new InputError(`Expected ${length} numbers in ${name}, but got ${valueCountOf(values)}.`);
  let before = 0;
  for (const block of knownFinite ? [] : blocksOf(values)) {
    const bad = linearAlgebra().firstNotFinite(block);
    if (bad >= 0)
      throw new InputError(`Found ${block[bad]} in ${name}, at ${place(before + bad)}. Every number must be finite.`);
    before += block.length;
  }
}

function checkDomains({ start, coordinates, axes }: Problem['domains'], elements: number): void {
  if (!Number.isInteger(axes) || axes < 1) throw new InputError(`Coordinates need at least one axis, not ${axes}.`);
  if (start.length === 0 || start.some((offset, i) => offset < (i ? start[i - 1] : 0) || offset > elements))
    throw new InputError(`The domains' offsets must ascend, from 0 at least to the ${elements} elements at most.`);
  const place = (i: number) => `domain ${Math.floor(i / axes)}`;
  checkNumbers(coordinates, (start.length - 1) * axes, "the domains' coordinates", place);
}

function checkObservations(observations: Problem['observations'], axes: number, elements: number): void {
  const { value, errorSd, coordinates, element, wholeColumn } = observations;
  const count = element.length;
  if (wholeColumn && wholeColumn.length !== count)
    throw new InputError(`Expected ${count} numbers in wholeColumn, but got ${wholeColumn.length}.`);
  const place = (i: number) => `observation ${i}`;
  checkNumbers(value, count, 'the observed values', place);
  checkNumbers(errorSd, count, 'the observation errors', place);
  checkNumbers(coordinates, count * axes, "the observations' coordinates", (i) => place(Math.floor(i / axes)));
  for (let i = 0; i < count; i++) {
    if (errorSd[i] <= 0) throw new InputError(`Observation ${i} has the error ${errorSd[i]}. It must be above zero.`);
    if (errorSd[i] < 1e-100 || errorSd[i] > 1e100)
      throw new InputError(`Observation ${i} has the error ${errorSd[i]}, which is too extreme to compute with.`);
    if (element[i] < 0 || element[i] >= elements)
      throw new InputError(`Observation ${i} sees element ${element[i]}, but the elements are 0 to ${elements - 1}.`);
  }
}

/** Throws an InputError for anything in the problem that no method could work with. The ensemble's values may be left out. */
export function checkProblem(problem: Problem, leaveEnsemble = false): void {
  const { members, ensemble, domains, observations, laggedEnsembles = [] } = problem;
  if (!Number.isInteger(members) || members < 2)
    throw new InputError(`An ensemble needs at least 2 members to have a spread, but this one has ${members}.`);
  const size = valueCountOf(ensemble);
  const elements = size / members;
  if (!Number.isInteger(elements))
    throw new InputError(`The ensemble's ${size} numbers do not divide among ${members} members.`);
  checkDomains(domains, elements);
  checkObservations(observations, domains.axes, elements);
  const place = (i: number) => `member ${Math.floor(i / elements)}, element ${i % elements}`;
  checkNumbers(ensemble, size, 'the ensemble', place, leaveEnsemble);
  laggedEnsembles.forEach((lagged, i) => checkNumbers(lagged, size, `the ensemble of lag ${i + 1}`, place));
}

/** The observations' error covariance, once it is known to be there, symmetric and positive definite. */
export function checkedCovariance({ errorCovariance: r, element }: Problem['observations']): Float64Array {
  if (!r) throw new InputError('errorModel "full" needs the errorCovariance of the observations, and there is none.');
  const count = element.length;
  checkNumbers(r, count * count, 'the error covariance', (i) => `row ${Math.floor(i / count)}, column ${i % count}`);
  for (let i = 0; i < count; i++)
    for (let j = 0; j < i; j++)
      if (Math.abs(r[i * count + j] - r[j * count + i]) > 1e-10 * Math.sqrt(r[i * count + i] * r[j * count + j]))
        throw new InputError(`The error covariance is not symmetric: see row ${i}, column ${j}.`);
  if (!linearAlgebra().cholesky(count, r.slice()))
    throw new InputError('The error covariance is not positive definite.');
  return r;
}
