// A twin experiment with the Lorenz-96 model. Prints the analysis error of three filters.
import { assimilate, modelFromStep, RandomStream, type Filter } from 'windlass';

const [SIZE, FORCING, STEP] = [40, 8, 0.05];
const [SPIN_UP, CYCLES] = [200, 4200];
const POINTS = Array.from({ length: SIZE }, (_, i) => i);

const tendency = (x: Float64Array) =>
  x.map((value, i) => (x[(i + 1) % SIZE] - x[(i + SIZE - 2) % SIZE]) * x[(i + SIZE - 1) % SIZE] - value + FORCING);

/** One step of the classic Runge-Kutta scheme. */
function step(x: Float64Array): Float64Array {
  const slopeAfter = (share: number, k: Float64Array) => tendency(x.map((value, i) => value + share * STEP * k[i]));
  const k1 = tendency(x);
  const k2 = slopeAfter(0.5, k1);
  const k3 = slopeAfter(0.5, k2);
  const k4 = slopeAfter(1, k3);
  return x.map((value, i) => value + (STEP / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
}

async function analysisError(filter: Filter, members: number, inflation: number): Promise<number> {
  const random = new RandomStream({ seed: 1, purpose: 'Lorenz-96' });
  const noisy = (x: Float64Array, sd: number) => x.map((value) => value + sd * random.normal());
  let truth: Float64Array = noisy(new Float64Array(SIZE), 1);
  for (let n = 0; n < 500; n++) truth = step(truth);

  let sum = 0;
  await assimilate({
    // A step of 0.05 stands for six hours of weather.
    model: modelFromStep(6 * 3_600_000, step),
    members: Array.from({ length: members }, () => ({ timeMs: 0, state: noisy(truth, 0.1) })),
    coordinates: POINTS,
    filter,
    cycles: CYCLES,
    observe() {
      truth = step(truth);
      return { values: noisy(truth, 1), errorSd: 1, operator: POINTS };
    },
    afterAnalysis({ cycle, ensemble }) {
      const mean = POINTS.map((i) => ensemble.reduce((total, x) => total + x[i], 0) / members);
      for (const x of ensemble) for (const i of POINTS) x[i] = mean[i] + inflation * (x[i] - mean[i]);
      if (cycle > SPIN_UP) sum += Math.hypot(...mean.map((value, i) => value - truth[i])) / Math.sqrt(SIZE);
    },
  });
  return sum / (CYCLES - SPIN_UP);
}

const localisation = { distance: 'periodic' as const, period: [SIZE], cutoff: 14.6 };
const runs: [filter: Filter, members: number, inflation: number][] = [
  [{ method: 'ETKF', transform: 'randomRotation' }, 24, 1.013],
  [{ method: 'EnKF' }, 40, 1.06],
  [{ method: 'LETKF', transform: 'randomRotation', localisation }, 7, 1.04],
];
for (const run of runs) console.log(run[0].method, (await analysisError(...run)).toFixed(3));
