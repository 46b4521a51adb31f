import { describe, expect, it } from 'vitest';
import { analyse, assimilate, InputError, modelFromStep } from '../../src/engine/index.ts';

const LETKF = { method: 'LETKF', localisation: { distance: 'cartesian', weight: 'uniform', cutoff: 1 } };
const ENSEMBLE = [
  [1, 10, 5],
  [2, 30, 6],
  [3, 20, 4],
];
const FIRST = { values: [4], errorSd: 1, operator: [0] };
const input = (changes = {}) => ({
  ensemble: ENSEMBLE,
  coordinates: [0, 1, 9],
  observations: FIRST,
  filter: LETKF,
  ...changes,
});
const meanOf = (rows, i) => rows.reduce((sum, row) => sum + row[i], 0) / rows.length;

describe('analyse', () => {
  it('gives the Kalman mean within the cutoff, and leaves the rest and its input alone', async () => {
    const given = structuredClone(ENSEMBLE);
    const { ensemble, observed } = await analyse(input({ ensemble: given }));
    // The variance is 1, the covariance with the second element 5, and the innovation 2.
    expect(meanOf(ensemble, 0)).toBeCloseTo(3, 10);
    expect(meanOf(ensemble, 1)).toBeCloseTo(25, 10);
    expect(ensemble.map((state) => state[2])).toEqual([5, 6, 4]);
    expect(meanOf(observed.background, 0)).toBe(2);
    expect(meanOf(observed.analysis, 0)).toBeCloseTo(3, 10);
    expect(given).toEqual(ENSEMBLE);
  });

  it('regresses on the results of a nonlinear operator', async () => {
    const observations = { values: [7], errorSd: [2], operator: (state) => [state[0] ** 2], coordinates: [0] };
    const { ensemble } = await analyse(input({ observations }));
    // The squares have the mean 14/3, the variance 49/3 and the covariance 4 with the element.
    expect(meanOf(ensemble, 0)).toBeCloseTo(2 + (4 * (7 - 14 / 3)) / (49 / 3 + 4), 10);
  });

  it('needs no coordinates for a global method', async () => {
    const { ensemble } = await analyse(input({ coordinates: undefined, filter: { method: 'ESTKF' } }));
    expect(meanOf(ensemble, 2)).toBeCloseTo(4.5, 10);
  });

  it("takes 3D-Var's covariance through the operator", async () => {
    const observations = { values: [11], errorSd: 6, operator: (state) => [3 * state[0]] };
    const filter = { method: '3DVar', variant: 'parameterised' };
    const { ensemble } = await analyse(input({ observations, filter, backgroundSqrt: [[2, 0, 1]] }));
    // HV is 6 and the innovation 5, so the control variable is 30 / 72.
    expect(meanOf(ensemble, 0)).toBeCloseTo(2 + 60 / 72, 6);
    expect(meanOf(ensemble, 2)).toBeCloseTo(5 + 30 / 72, 6);
  });

  it('keeps the mean without observations', async () => {
    const { ensemble } = await analyse(input({ observations: { values: [], errorSd: 1, operator: [] } }));
    expect(ensemble.map((state) => [...state])).toEqual(ENSEMBLE);
  });

  it.each([
    [{ ensemble: ENSEMBLE.slice(0, 1) }, /at least 2 members/],
    [{ ensemble: [[1, 2, 3], [1]] }, /Entry 1 of the ensemble needs 3 numbers/],
    [{ ensemble: [...ENSEMBLE, [1, NaN, 1]] }, /NaN in the ensemble, at member 3, element 1/],
    [{ coordinates: undefined }, /needs the coordinates/],
    [{ coordinates: [0, 1] }, /Expected 3 entries in the coordinates/],
    [{ observations: { ...FIRST, errorSd: 0 } }, /must be above zero/],
    [{ observations: { ...FIRST, operator: [3] } }, /sees element 3/],
    [{ observations: { ...FIRST, operator: () => [1, 2] } }, /gave 2 numbers for 1 observations/],
    [{ observations: { ...FIRST, operator: () => [NaN] } }, /Member 0 predicts NaN/],
    [{ observations: { ...FIRST, operator: () => [1] } }, /coordinates of observations/],
    [{ filter: { ...LETKF, smootherLag: 1 } }, /0 earlier ensembles/],
  ])('refuses bad input: %#', async (changes, message) => {
    const error = await analyse(input(changes)).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('assimilate', () => {
  const run = (changes = {}) => ({
    model: modelFromStep(10, (state) => state.map((x) => x + 1)),
    members: ENSEMBLE.map((state) => ({ timeMs: 100, state })),
    coordinates: [0, 1, 9],
    filter: LETKF,
    cycles: 2,
    observe: () => FIRST,
    ...changes,
  });

  it('steps with the right times, and hands what the hooks change to the model', async () => {
    const log = [];
    const members = await assimilate(
      run({
        cycles: 1,
        cycleMs: 20,
        model: modelFromStep(10, (state, { member, timeMs }) => (member || log.push(timeMs), state)),
        observe: (at) => void log.push(at),
        beforeAnalysis: ({ ensemble }) => (ensemble[0][0] += 1),
        afterAnalysis: async ({ ensemble }) => (ensemble[0][0] *= 3),
      }),
    );
    expect(log).toEqual([100, 110, { cycle: 1, timeMs: 120 }]);
    expect(members[0]).toEqual({ timeMs: 120, state: Float64Array.of(6, 10, 5) });
  });

  it('goes on from its result with the bits of an unbroken run', async () => {
    const filter = { ...LETKF, transform: 'randomRotation' };
    const members = await assimilate(run({ filter, cycles: 1 }));
    const unbroken = await assimilate(run({ filter }));
    expect(await assimilate(run({ filter, cycles: 1, members }))).toEqual(unbroken);
    expect(await assimilate(run({ filter, seed: 1 }))).not.toEqual(unbroken);
  });

  it('smooths as many earlier ensembles as there are, up to the lag', async () => {
    const lags = [];
    const afterAnalysis = ({ ensemble, smoothed }) => {
      lags.push(smoothed.length);
      // The model adds 1 each step, so the past is known as well as the present.
      smoothed.forEach((past, lag) => expect(meanOf(past, 0)).toBeCloseTo(meanOf(ensemble, 0) - lag - 1, 10));
    };
    await assimilate(run({ filter: { ...LETKF, smootherLag: 2 }, cycles: 3, afterAnalysis }));
    expect(lags).toEqual([1, 2, 2]);
  });

  it('names a member that blows up, and frees the batch', async () => {
    const { stepMs, load } = modelFromStep(10, (state, { member }) => state.map((x) => x / (member - 1)));
    let disposed = false;
    const model = { stepMs, load: (members) => ({ ...load(members), dispose: () => (disposed = true) }) };
    await expect(assimilate(run({ model }))).rejects.toThrow('Member 1 is not finite after the forecast of cycle 1');
    expect(disposed).toBe(true);
  });

  it.each([
    [{ cycleMs: 15 }, /do not make up 15 ms/],
    [{ cycles: 1.5 }, /whole number/],
    [{ members: ENSEMBLE.map((state, timeMs) => ({ timeMs, state })) }, /same timeMs/],
    [{ model: modelFromStep(10, () => undefined) }, /must return 3 numbers/],
  ])('refuses bad input: %#', (changes, message) => expect(assimilate(run(changes))).rejects.toThrow(message));
});
