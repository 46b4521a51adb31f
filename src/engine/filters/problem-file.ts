// Analyses a problem in the form of a JSON file: nested lists, with coordinates for each element.
import { z } from 'zod';
import { rowsOf } from '../compute/blocks.ts';
import { dot } from '../compute/linear-algebra/index.ts';
import { InputError } from '../errors.ts';
import { analyse, type AnalysisContext } from './analyse.ts';
import { drawsSchema } from './draws.ts';
import type { CommonSettings } from './method.ts';
import { parseFilterSettings } from './methods.ts';
import { parseInput } from './options.ts';
import type { CovarianceRoot, Ensemble, Problem } from './problem.ts';

const numbers = z.array(z.number());
const table = z.array(numbers);

/** Other keys, such as a description, are let through. */
const problemSchema = z.object({
  stateSize: z.int().positive(),
  members: z.int().positive(),
  ensemble: table,
  coordinates: table,
  observations: z.object({
    value: numbers,
    errorSd: numbers,
    coordinates: table,
    stateIndex: z.array(z.int().nonnegative()),
  }),
  errorCovariance: table.optional(),
  backgroundSqrt: table.min(1).optional(),
  laggedEnsembles: z.array(table).optional(),
});

const optionsSchema = z.looseObject({ draws: drawsSchema.optional() });

export interface ProblemFileResult {
  /** [member][element]. Parameterised 3D-Var gives one row, the analysis state. */
  ensemble: number[][];
  /** [lag][member][element], from a smoother. */
  smoothed?: number[][][];
}

function checkShape(name: string, rows: number[][], count: number, width: number): number[][] {
  if (rows.length !== count) throw new InputError(`The problem's ${name} needs ${count} rows, but has ${rows.length}.`);
  const bad = rows.findIndex((row) => row.length !== width);
  if (bad < 0) return rows;
  throw new InputError(`Row ${bad} of the problem's ${name} needs ${width} numbers, but has ${rows[bad].length}.`);
}

/** The elements of each domain: those with identical coordinates. */
function groupByPosition(coordinates: number[][]): number[][] {
  const groups = new Map<string, number[]>();
  coordinates.forEach((position, element) => {
    const key = position.join();
    const group = groups.get(key);
    if (group) group.push(element);
    else groups.set(key, [element]);
  });
  return [...groups.values()];
}

/** From V [column][element of the file]. `order` has the file's element at each place. */
function denseRoot(matrix: number[][], order: number[]): CovarianceRoot {
  const columns = matrix.length;
  const index = Int32Array.from(matrix.keys());
  const rows = order.map((element) => Float64Array.from(matrix, (column) => column[element]));
  return {
    columns,
    row: (place) => ({ index, value: rows[place] }),
    times: (control) => Float64Array.from(rows, (row) => dot(columns, row, 0, control, 0)),
  };
}

/** The problem with each domain's elements brought together, and the place that each of the file's elements got. */
function arrange(file: z.output<typeof problemSchema>): { problem: Problem; placeOf: Int32Array; order: number[] } {
  const { stateSize, members, observations, errorCovariance, backgroundSqrt } = file;
  const count = observations.value.length;
  const axes = file.coordinates[0]?.length ?? 0;
  const groups = groupByPosition(checkShape('coordinates', file.coordinates, stateSize, axes));
  const order = groups.flat();
  const placeOf = new Int32Array(stateSize);
  order.forEach((element, place) => (placeOf[element] = place));
  const start = new Int32Array(groups.length + 1);
  groups.forEach((group, domain) => (start[domain + 1] = start[domain] + group.length));

  const outside = observations.stateIndex.find((element) => element >= stateSize);
  if (outside !== undefined)
    throw new InputError(`The problem's stateIndex has ${outside}, but the elements are 0 to ${stateSize - 1}.`);
  const flatten = (...table: Parameters<typeof checkShape>) => Float64Array.from(checkShape(...table).flat());
  const reorder = (name: string, rows: number[][]) =>
    Float64Array.from(
      checkShape(name, rows, members, stateSize).flatMap((row) => order.map((element) => row[element])),
    );

  const problem: Problem = {
    members,
    ensemble: reorder('ensemble', file.ensemble),
    domains: { start, axes, coordinates: Float64Array.from(groups.flatMap(([element]) => file.coordinates[element])) },
    observations: {
      value: Float64Array.from(observations.value),
      errorSd: Float64Array.from(observations.errorSd),
      coordinates: flatten('observations.coordinates', observations.coordinates, count, axes),
      element: Int32Array.from(observations.stateIndex, (element) => placeOf[element]),
      errorCovariance: errorCovariance && flatten('errorCovariance', errorCovariance, count, count),
    },
    backgroundSqrt:
      backgroundSqrt &&
      denseRoot(checkShape('backgroundSqrt', backgroundSqrt, backgroundSqrt.length, stateSize), order),
    laggedEnsembles: file.laggedEnsembles?.map((rows, lag) => reorder(`laggedEnsembles[${lag}]`, rows)),
  };
  return { problem, placeOf, order };
}

/** `json` and `options` are parsed JSON, not yet checked. Beside the method's own, `options` may hold `draws`. */
export async function analyseProblemFile(
  json: unknown,
  method: string | number,
  options: unknown,
  context: AnalysisContext = {},
): Promise<ProblemFileResult> {
  const { draws = context.draws, ...methodOptions } = parseInput(optionsSchema, options, 'the options');
  const settings = parseFilterSettings({ ...methodOptions, method });
  const { problem, placeOf, order } = arrange(parseInput(problemSchema, json, 'the problem'));
  const { smootherLag = 0 }: CommonSettings = settings;
  const lagged = problem.laggedEnsembles?.slice(0, smootherLag) ?? [];
  if (lagged.length < smootherLag)
    throw new InputError(`smootherLag is ${smootherLag}, but the problem has ${lagged.length} laggedEnsembles.`);
  const noiseNormals =
    draws?.noiseNormals &&
    checkShape('draws.noiseNormals', draws.noiseNormals, problem.members, order.length).map((row) =>
      order.map((element) => row[element]),
    );

  await analyse(problem, settings, { ...context, draws: { ...draws, noiseNormals } });

  const toRows = (ensemble: Ensemble) =>
    rowsOf(ensemble, problem.members).map((row) => Array.from(placeOf, (place) => row[place]));
  const ensemble = toRows(problem.ensemble);
  if (settings.method === '3DVar' && settings.variant === 'parameterised')
    return { ensemble: [ensemble[0].map((_, i) => ensemble.reduce((sum, row) => sum + row[i], 0) / problem.members)] };
  return { ensemble, ...(lagged.length > 0 && { smoothed: lagged.map(toRows) }) };
}
