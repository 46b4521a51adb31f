// The serial square-root filters: the ENSRF (Whitaker and Hamill 2002, Mon. Wea. Rev. 130, 1913) and the EAKF (Anderson
// 2003, Mon. Wea. Rev. 131, 634), which give the same members.
// Observation i, with the perturbations h, the innovation e and t = hᵀh/(N − 1) + σ², changes any row x of the ensemble
// by ℓ (x·h) v, where v = (e1 − h/(1 + σ/√t))/((N − 1) t). Only the observed ensemble must take the observations one at
// a time. That pass gives every h and v, and the domains are then independent of each other.
// The options `order`, `skipAbove` and `adaptiveLocalisation` follow NOAA's filter for surface pressure, the EnKF in
// github.com/jswhit/GSI.
import { setImmediate } from 'node:timers/promises';
import { z } from 'zod';
import { identity, linearAlgebra } from '../../compute/linear-algebra/index.ts';
import { amongObservations } from '../localisation.ts';
import { defineMethod, type AnalysisSetup, type Domain, type Transform, type TransformSetup } from '../method.ts';
import { inflated } from '../observed.ts';
import { choice, commonOptions, methodSchema, taperedOptions } from '../options.ts';
import { inflateBefore, inflationWeights } from '../weights.ts';
import { createSorter, Tournament } from './serial-order.ts';

const options = {
  ...commonOptions,
  ...taperedOptions,
  order: choice(
    ['given', 'mostInformative'],
    'Take the observations as they come, or always the one with the least r = R/(P + R), the share of the variance that it leaves.',
  ),
  skipAbove: z
    .number()
    .gt(0)
    .max(1)
    .optional()
    .describe('Skips an observation that would leave at least this share of the variance.'),
  adaptiveLocalisation: z
    .strictObject({
      floor: z.number().gt(0).max(1).default(0.25).describe('The least factor by which the localisation shrinks.'),
      scale: z.number().positive().default(0.2).describe('The value of 1 − r at which the factor is 1 − 1/e.'),
    })
    .optional()
    .describe("Multiplies each observation's localisation lengths by max(floor, 1 − exp(−(1 − r)/scale))."),
};

type SerialSettings = z.output<z.ZodObject<typeof options>>;

interface SerialSteps {
  /** Each observation's step, or −1 if it is skipped. */
  readonly stepOf: Int32Array;
  /** h and v [step, member], and the factor on the localisation lengths. */
  readonly predictors: Float64Array;
  readonly responses: Float64Array;
  readonly shrinkage: Float64Array;
}

/** The caller's thread gets to answer its events this often. */
const TURNS_PER_PAUSE = 256;

async function plan(
  { problem: { members }, observed, geometry }: AnalysisSetup,
  settings: SerialSettings,
): Promise<SerialSteps> {
  const { order, skipAbove = Infinity, adaptiveLocalisation: adaptive } = settings;
  const start = inflated(observed, settings.forgettingFactor);
  const { errorVariance } = start;
  const [rows, innovation] = [start.perturbations.slice(), start.innovation.slice()];
  const count = innovation.length;
  const { localiser, reachOf } = amongObservations(geometry(), settings.localisation);
  const ratioOf = (i: number, squares: number) => errorVariance[i] / (squares / (members - 1) + errorVariance[i]);
  /** r of the observations that are waiting, and infinity for the others. */
  const ratio = start.squares.map((squares, i) => ratioOf(i, squares));
  const steps = {
    stepOf: new Int32Array(count).fill(-1),
    predictors: new Float64Array(count * members),
    responses: new Float64Array(count * members),
    shrinkage: new Float64Array(count).fill(1),
  };
  const waiting = order === 'given' ? undefined : new Tournament(ratio);
  const algebra = linearAlgebra();
  const [reached, slopes, squares] = [new Int32Array(count), new Float64Array(count), new Float64Array(count)];
  let step = 0;

  function takeTurn(i: number): void {
    const r = ratio[i];
    ratio[i] = Infinity;
    waiting?.changed(i);
    if (r >= skipAbove) return;
    const h = steps.predictors.subarray(step * members, (step + 1) * members);
    const gain = r / ((members - 1) * errorVariance[i]);
    const reduction = gain / (1 + Math.sqrt(r));
    steps.stepOf[i] = step;
    for (let m = 0; m < members; m++) {
      h[m] = rows[i * members + m];
      steps.responses[step * members + m] = gain * innovation[i] - reduction * h[m];
    }
    if (adaptive) steps.shrinkage[step] = Math.max(adaptive.floor, 1 - Math.exp((r - 1) / adaptive.scale));
    const shrinkage = steps.shrinkage[step++];

    let used = 0;
    for (let k = 0, near = reachOf(i); k < near; k++) {
      const j = localiser.selected[k];
      if (ratio[j] === Infinity) continue;
      slopes[used] = localiser.weightOf(k, shrinkage);
      if (slopes[used] > 0) reached[used++] = j;
    }
    algebra.regressSelected(used, members, h, reduction, rows, reached, slopes, squares);
    for (let k = 0, shift = gain * innovation[i]; k < used; k++) {
      const j = reached[k];
      innovation[j] -= slopes[k] * shift;
      ratio[j] = ratioOf(j, squares[k]);
      waiting?.changed(j);
    }
  }

  for (let turn = 0; turn < count; turn++) {
    if (turn % TURNS_PER_PAUSE === 0) await setImmediate();
    takeTurn(waiting?.least() ?? turn);
  }
  return steps;
}

function createTransform(
  { members, algebra, plan }: TransformSetup<SerialSteps>,
  { forgettingFactor }: SerialSettings,
): Transform {
  const { stepOf, predictors, responses, shrinkage } = plan;
  const localSteps = new Int32Array(stepOf.length);
  const sort = createSorter(stepOf.length);
  const [weightOfStep, gains] = [new Float64Array(stepOf.length), new Float64Array(stepOf.length)];
  const [unchanged, weights] = [identity(members), identity(members)];
  const unobserved = inflationWeights(members, forgettingFactor);

  function updateRows({ count, selection }: Domain, rows: Float64Array, size: number): void {
    let used = 0;
    for (let k = 0; k < count; k++) {
      const step = stepOf[selection.selected[k]];
      if (step < 0) continue;
      weightOfStep[step] = selection.weightOf(k, shrinkage[step]);
      if (weightOfStep[step] > 0) localSteps[used++] = step;
    }
    sort(localSteps, used);
    for (let k = 0; k < used; k++) gains[k] = weightOfStep[localSteps[k]];
    inflateBefore(rows.subarray(0, size * members), forgettingFactor);
    algebra.regressRows(size, members, used, predictors, responses, localSteps, gains, rows);
  }

  return {
    updateRows,
    weights(domain) {
      if (domain.count === 0) return unobserved;
      weights.set(unchanged);
      updateRows(domain, weights, members);
      return weights;
    },
  };
}

const serial = {
  pdafType: 13,
  plan,
  createTransform,
  skipped: ({ stepOf }: SerialSteps) => Int32Array.from(stepOf.keys()).filter((i) => stepOf[i] < 0),
};

export const ensrf = defineMethod({
  schema: methodSchema('ENSRF', options).describe('Serial ensemble square-root filter, with covariance localisation.'),
  ...serial,
});

export const eakf = defineMethod({
  schema: methodSchema('EAKF', options).describe(
    'Ensemble adjustment Kalman filter. It gives the same members as ENSRF.',
  ),
  ...serial,
});
