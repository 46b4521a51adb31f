// One analysis of an ensemble given member by member, with any observation operator.
import { meanAndSpread } from '../diagnostics/ensemble.ts';
import { InputError } from '../errors.ts';
import { analyse } from '../filters/analyse.ts';
import { parseFilterSettings, type FilterInput } from '../filters/methods.ts';
import type { CovarianceRoot, Problem } from '../filters/problem.ts';

type Numbers = ArrayLike<number>;

/** A position for each item: a number on one axis, or a list of them. On the sphere, [longitude, latitude] in radians. */
export type Positions = ArrayLike<number | Numbers>;

export interface Observations {
  readonly values: Numbers;
  /** The standard deviation of their errors: one for all, or one each. */
  readonly errorSd: number | Numbers;
  /** The index of the element that each one sees, or any function from a member's state to what they would read. */
  readonly operator: Numbers | ((state: Float64Array, member: number) => Numbers);
  /** For localisation. With indices as the operator, the default is the positions of those elements. */
  readonly coordinates?: Positions;
  /** [observation][observation], for `errorModel: 'full'`. */
  readonly errorCovariance?: readonly Numbers[];
}

export interface AnalysisInput {
  /** [member][element] */
  readonly ensemble: readonly Numbers[];
  /** For localisation. Elements that follow each other at one position share the work. */
  readonly coordinates?: Positions;
  readonly observations: Observations;
  /** The method's name and its options. */
  readonly filter: FilterInput;
  /** [lag][member][element], the latest first, for a smoother. */
  readonly earlier?: readonly (readonly Numbers[])[];
  /** [column][element]: V in the covariance VVᵀ of parameterised and hybrid 3D-Var. */
  readonly backgroundSqrt?: readonly Numbers[];
  /** Together they key a method's random numbers, so give each analysis its own time. Both default to 0. */
  readonly seed?: number;
  readonly timeMs?: number;
}

export interface Analysis {
  /** [member][element] */
  readonly ensemble: Float64Array[];
  /** [member][observation]: the operator's results, and the same carried through the analysis. */
  readonly observed: { readonly background: Float64Array[]; readonly analysis: Float64Array[] };
  /** The first `smootherLag` of the earlier ensembles, updated. */
  readonly smoothed: Float64Array[][];
}

/** Rows of `width` numbers, laid `stride` apart. */
function joinRows(name: string, rows: readonly Numbers[], count: number, width: number, stride = width): Float64Array {
  if (rows.length !== count) throw new InputError(`Expected ${count} entries in ${name}, but got ${rows.length}.`);
  const joined = new Float64Array(count * stride);
  rows.forEach((row, n) => {
    if (row?.length !== width)
      throw new InputError(`Entry ${n} of ${name} needs ${width} numbers, but has ${row?.length}.`);
    joined.set(row, n * stride);
  });
  return joined;
}

const coordinatesOf = (positions: Positions): Numbers[] =>
  Array.from(positions, (x) => (typeof x === 'number' ? [x] : x));

function operatorOf({ operator }: Observations, size: number): (state: Float64Array, member: number) => Numbers {
  if (typeof operator === 'function') return operator;
  const indices = Array.from(operator);
  const bad = indices.findIndex((index) => !Number.isInteger(index) || index < 0 || index >= size);
  if (bad < 0) return (state) => indices.map((index) => state[index]);
  throw new InputError(`Observation ${bad} sees element ${indices[bad]}, but the elements are 0 to ${size - 1}.`);
}

/** The positions [element, axis] of the state's elements and then of the observations. */
function positionsOf({ coordinates, observations }: AnalysisInput, size: number): { all: Float64Array; axes: number } {
  const { operator, values } = observations;
  if (!coordinates) throw new InputError("Localisation needs the coordinates of the state's elements.");
  const rows = coordinatesOf(coordinates);
  const axes = rows[0]?.length ?? 1;
  const all = new Float64Array((size + values.length) * axes);
  all.set(joinRows('the coordinates', rows, size, axes));
  const ofElements = typeof operator === 'function' ? undefined : Array.from(operator, (index) => rows[index]);
  const observed = observations.coordinates ? coordinatesOf(observations.coordinates) : ofElements;
  if (!observed)
    throw new InputError('Localisation needs the coordinates of observations whose operator is a function.');
  all.set(joinRows("the observations' coordinates", observed, values.length, axes), size * axes);
  return { all, axes };
}

/** Each run of elements at one position is a domain. */
function domainsOf(positions: Float64Array, axes: number): Problem['domains'] {
  const start: number[] = [];
  const coordinates: number[] = [];
  for (let at = 0; at < positions.length; at += axes) {
    let moved = at === 0;
    for (let i = at; i < at + axes; i++) moved ||= positions[i] !== positions[i - axes];
    if (!moved) continue;
    start.push(at / axes);
    for (let i = at; i < at + axes; i++) coordinates.push(positions[i]);
  }
  start.push(positions.length / axes);
  return { start: Int32Array.from(start), coordinates: Float64Array.from(coordinates), axes };
}

/** The share of a column of V over which the operator is differenced: small, yet far above rounding. */
const DIFFERENCE_STEP = 1e-4;

/** V, with each column followed by its image under the operator, linearised at the ensemble's mean. */
function covarianceRoot(
  columns: readonly Numbers[],
  mean: Float64Array,
  predict: (state: Float64Array) => Float64Array,
  length: number,
): CovarianceRoot {
  const root = joinRows('backgroundSqrt', columns, columns.length, mean.length, length);
  if (!columns.length || !root.every(Number.isFinite))
    throw new InputError('backgroundSqrt needs at least one column, and only finite numbers.');
  columns.forEach((column, n) => {
    const [ahead, behind] = [1, -1].map((sign) => predict(mean.map((x, i) => x + sign * DIFFERENCE_STEP * column[i])));
    ahead.forEach((value, i) => (root[n * length + mean.length + i] = (value - behind[i]) / (2 * DIFFERENCE_STEP)));
  });
  const index = Int32Array.from(columns.keys());
  return {
    columns: columns.length,
    row: (element) => ({ index, value: Float64Array.from(index, (n) => root[n * length + element]) }),
    times: (control) =>
      new Float64Array(length).map((_, i) =>
        control.reduce((sum, weight, n) => sum + weight * root[n * length + i], 0),
      ),
  };
}

/** Analyses an ensemble by any method. The input is left as it is. */
export async function analyseEnsemble(input: AnalysisInput): Promise<Analysis> {
  const { observations, seed = 0, timeMs = 0, earlier = [] } = input;
  const { values, errorSd, errorCovariance } = observations;
  const filter = parseFilterSettings(input.filter);
  const [members, size, count] = [input.ensemble.length, input.ensemble[0]?.length ?? 0, values.length];
  // Each member is followed by what it predicts for the observations, so that the operator need not be linear.
  const length = size + count;
  const join = (name: string, rows: readonly Numbers[]) => joinRows(name, rows, members, size, length);
  const split = (joined: Float64Array, from: number, to: number): Float64Array[] =>
    Array.from({ length: members }, (_, member) => joined.slice(member * length + from, member * length + to));

  if (!members) throw new InputError('The ensemble has no members.');
  const ensemble = join('the ensemble', input.ensemble);
  const operator = operatorOf(observations, size);
  const predict = (state: Float64Array, member: number): Float64Array => {
    const predicted = new Float64Array(operator(state, member) ?? []);
    if (predicted.length !== count)
      throw new InputError(`The operator gave ${predicted.length} numbers for ${count} observations.`);
    const bad = predicted.findIndex((value) => !Number.isFinite(value));
    if (bad < 0) return predicted;
    throw new InputError(`Member ${member} predicts ${predicted[bad]} for observation ${bad}.`);
  };
  const background = split(ensemble, 0, size).map(predict);
  background.forEach((predicted, member) => ensemble.set(predicted, member * length + size));

  const lag = smootherLagOf(filter);
  if (earlier.length < lag)
    throw new InputError(`smootherLag is ${lag}, but there are ${earlier.length} earlier ensembles.`);
  const lagged = earlier.slice(0, lag).map((rows, n) => join(`the ensemble of lag ${n + 1}`, rows));
  const isLocalised = 'localisation' in filter && filter.localisation !== undefined;
  const { all, axes } = isLocalised ? positionsOf(input, size) : { all: new Float64Array(length), axes: 1 };
  const problem: Problem = {
    members,
    ensemble,
    domains: domainsOf(all, axes),
    observations: {
      value: Float64Array.from(values),
      errorSd: typeof errorSd === 'number' ? new Float64Array(count).fill(errorSd) : Float64Array.from(errorSd),
      coordinates: all.slice(size * axes),
      element: new Int32Array(count).map((_, n) => size + n),
      errorCovariance: errorCovariance && joinRows('the error covariance', errorCovariance, count, count),
    },
    backgroundSqrt:
      input.backgroundSqrt &&
      covarianceRoot(input.backgroundSqrt, meanAndSpread(split(ensemble, 0, size)).mean, (x) => predict(x, 0), length),
    laggedEnsembles: lagged,
  };
  await analyse(problem, filter, { random: { seed, timeMs } });
  return {
    ensemble: split(ensemble, 0, size),
    observed: { background, analysis: split(ensemble, size, length) },
    smoothed: lagged.map((joined) => split(joined, 0, size)),
  };
}

export const smootherLagOf = (filter: FilterInput): number => ('smootherLag' in filter && filter.smootherLag) || 0;
