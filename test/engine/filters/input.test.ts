import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { InputError } from '../../../src/engine/errors.ts';
import { analyse } from '../../../src/engine/filters/analyse.ts';
import { filterSchema, type FilterInput } from '../../../src/engine/filters/methods.ts';
import { analyseProblemFile } from '../../../src/engine/filters/problem-file.ts';
import type { Problem } from '../../../src/engine/filters/problem.ts';
import { line, randomProblem } from './problems.ts';

const localisation = { distance: 'cartesian', cutoff: 0.5 } as const;
const smallProblem = () => randomProblem({ members: 4, domains: line(3), observations: line(2) });

async function expectRefusal(attempt: Promise<unknown>, message: string): Promise<void> {
  await expect(attempt).rejects.toThrow(InputError);
  await expect(attempt).rejects.toThrow(message);
}

describe('a problem', () => {
  it.each<[string, (problem: Problem) => unknown]>([
    ['at least 2 members', (p) => (p.members = 1)],
    ['do not divide among 5 members', (p) => (p.members = 5)],
    ['NaN in the ensemble, at member 2, element 7', (p) => (p.ensemble[25] = NaN)],
    ['-Infinity in the ensemble, at member 3, element 8', (p) => (p.ensemble[35] = -Infinity)],
    ['Infinity in the observed values, at observation 1', (p) => (p.observations.value[1] = Infinity)],
    ['Observation 1 has the error 0', (p) => (p.observations.errorSd[1] = 0)],
    ['Observation 0 has the error -1', (p) => (p.observations.errorSd[0] = -1)],
    ['Expected 2 numbers in the observation errors', (p) => (p.observations.errorSd = Float64Array.of(1))],
    ['Observation 0 sees element 9', (p) => (p.observations.element[0] = 9)],
    ["NaN in the observations' coordinates", (p) => (p.observations.coordinates[0] = NaN)],
    ["NaN in the domains' coordinates, at domain 2", (p) => (p.domains.coordinates[2] = NaN)],
    ['offsets must ascend', (p) => (p.domains.start[1] = 7)],
    ['the 9 elements at most', (p) => (p.domains.start[3] = 10)],
    ['numbers in the ensemble of lag 1', (p) => (p.laggedEnsembles = [new Float64Array(3)])],
    ['too small beside the ensemble spread', (p) => p.observations.errorSd.fill(1e-9)],
  ])('is refused with "%s"', async (message, spoil) => {
    const problem = smallProblem();
    spoil(problem);
    await expectRefusal(analyse(problem, { method: 'LETKF', localisation }), message);
  });

  // No domain sees both observations, so only a check of the whole matrix can tell.
  it.each([
    ['needs the errorCovariance', undefined],
    ['not positive definite', Float64Array.of(1, 2, 2, 1)],
    ['not symmetric', Float64Array.of(1, 0.1, 0.2, 1)],
    ['NaN in the error covariance, at row 0, column 1', Float64Array.of(1, NaN, 0, 1)],
  ])('with a full R is refused with "%s", and left as it was', async (message, errorCovariance) => {
    const problem = smallProblem();
    problem.observations.errorCovariance = errorCovariance;
    await expectRefusal(analyse(problem, { method: 'LETKF', errorModel: 'full', localisation }), message);
    expect(problem.ensemble).toEqual(smallProblem().ensemble);
  });

  it('is refused if its latitudes are in degrees', async () => {
    const problem = randomProblem({ members: 4, domains: [[0, 0]], observations: [[10, 50]] });
    await expectRefusal(analyse(problem, { method: 'LETKF', localisation: { cutoff: 1e6 } }), 'in radians');
  });
});

describe('settings', () => {
  it.each<[string, object]>([
    ['There is no method "KF". Choose SEIK, LSEIK', { method: 'KF' }],
    ['"forgetting"', { forgetting: 0.9 }],
    ['forgettingFactor', { forgettingFactor: 0 }],
    ['relaxToPriorSpread', { relaxToPriorSpread: 1.1 }],
    ['localisation.cutoff', { localisation: {} }],
    ['localisation.period', { localisation: { ...localisation, period: [3] } }],
    ['needs a period', { localisation: { distance: 'periodic', cutoff: 1 } }],
    ['one entry for each', { localisation: { distance: 'periodic', cutoff: 1, period: [3, 3] } }],
    ['"greatCircle" needs 2 coordinates', { localisation: { cutoff: 1 } }],
    ['vertical localisation needs 2', { localisation: { ...localisation, vertical: { cutoff: 1 } } }],
    ['no earlier ensembles', { smootherLag: 1 }],
  ])('are refused with %s', async (message, change) => {
    await expectRefusal(analyse(smallProblem(), { method: 'LETKF', localisation, ...change } as FilterInput), message);
  });

  it('describe every option', () => {
    for (const { shape, description } of filterSchema.options) {
      expect(description).toBeTruthy();
      const undescribed = Object.entries(shape).filter(([, option]) => !z.toJSONSchema(option).description);
      expect(undescribed.map(([name]) => name)).toEqual(['method']);
    }
  });
});

describe('a problem file', () => {
  // Elements 0 and 2 form one domain. The variance of element 2 equals that of its observation.
  // prettier-ignore
  const file = {
    stateSize: 3,
    members: 3,
    ensemble: [[2, 7, -1], [4, 9, 0], [6, 8, 1]],
    coordinates: [[0], [5], [0]],
    observations: { value: [2], errorSd: [1], coordinates: [[0]], stateIndex: [2] },
  };
  const wanted = [-1, 0, 1]
    .map((x) => 1 + x * Math.SQRT1_2)
    .map((x, member) => [expect.closeTo(4 + 2 * x, 12), file.ensemble[member][1], expect.closeTo(x, 12)]);

  it('comes back in its own order of elements', async () => {
    expect(await analyseProblemFile(file, 'LETKF', { localisation })).toStrictEqual({ ensemble: wanted });
  });

  it('comes back with the smoothed lags', async () => {
    const lagged = { ...file, laggedEnsembles: [file.ensemble, file.ensemble] };
    const { smoothed } = await analyseProblemFile(lagged, 'LETKF', { localisation, smootherLag: 1 });
    expect(smoothed).toEqual([wanted]);
  });

  it('takes a rotation from its draws', async () => {
    // prettier-ignore
    const draws = { rotation: [[0, 1, 0], [0, 0, 1], [1, 0, 0]] };
    const { ensemble } = await analyseProblemFile(file, 'LETKF', { localisation, transform: 'randomRotation', draws });
    expect(ensemble).toEqual([wanted[2], wanted[0], wanted[1]]);
  });

  it.each<[string, object, object?]>([
    ['ensemble.0.1', { ensemble: [[1, null, 3]] }],
    ['ensemble needs 2 rows', { members: 2 }],
    ["Row 1 of the problem's coordinates needs 1 numbers", { coordinates: [[0], [5, 1], [0]] }],
    ['stateIndex has 3', { observations: { ...file.observations, stateIndex: [3] } }],
    ['has 0 laggedEnsembles', {}, { smootherLag: 1 }],
    ['draws.rotation must be', {}, { transform: 'randomRotation', draws: { rotation: [[1]] } }],
  ])('is refused with "%s"', async (message, change, options) => {
    await expectRefusal(analyseProblemFile({ ...file, ...change }, 'LETKF', { localisation, ...options }), message);
  });
});
