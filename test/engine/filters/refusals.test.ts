// Bad input, for every method.
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/engine/errors.ts';
import { parseFilterSettings } from '../../../src/engine/filters/methods.ts';
import { analysed, EVERY_METHOD, lineProblem, NEAR } from './every-method.ts';

async function expectRefusal(settings, problem, message, context = {}) {
  const before = problem.ensemble.slice();
  const error = await analysed(settings, problem, context).catch((reason) => reason);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(problem.ensemble).toEqual(before);
}

const group = { observations: Int32Array.of(0, 1), points: new Float64Array(6), length: 1, share: 0.5 };

describe.each(EVERY_METHOD)('%s', (_, settings) => {
  it.each([
    ['at least 2 members', (p) => (p.members = 1)],
    ['NaN in the ensemble', (p) => (p.ensemble[5] = NaN)],
    ['NaN in the observed values', (p) => (p.observations.value[1] = NaN)],
    ['has the error 0', (p) => (p.observations.errorSd[1] = 0)],
    ['has the error -1', (p) => (p.observations.errorSd[1] = -1)],
    ['too extreme', (p) => (p.observations.errorSd[1] = 1e-200)],
    ['a share from 0 to below 1', (p) => (p.observations.correlatedGroups = [{ ...group, share: 1 }])],
    ['in no other group', (p) => (p.observations.correlatedGroups = [group, group])],
  ])('refuses with "%s"', async (message, spoil) => {
    const problem = lineProblem();
    spoil(problem);
    await expectRefusal(settings, problem, message);
  });

  it('refuses an R that is not positive definite', async () => {
    const problem = lineProblem({ observations: 2 });
    problem.observations.errorCovariance = Float64Array.of(1, 2, 2, 1);
    const takesNone = ['LEnKF', 'ENSRF', 'EAKF'].includes(settings.method);
    await expectRefusal({ ...settings, errorModel: 'full' }, problem, takesNone ? 'errorModel' : 'positive definite');
  });
});

it.each([
  ['ETKF has no option "localisation"', { method: 'ETKF', localisation: NEAR }],
  ['LETKF has no option "squareRoot"', { method: 'LETKF', localisation: NEAR, squareRoot: 'cholesky' }],
  ['SEIK has no option "smootherLag"', { method: 'SEIK', smootherLag: 1 }],
  ['inflation', { method: 'ESTKF', inflation: 'adaptiveLocal' }],
  ['localisation.weight', { method: 'ENSRF', localisation: { ...NEAR, weight: 'regulatedMean' } }],
  ['needs a period', { method: 'LEnKF', localisation: { distance: 'periodic', cutoff: 1 } }],
  ['transform: it would have no effect', { method: 'ETKF', variant: 'fixedCovariance', transform: 'randomRotation' }],
  ['noiseAmplitude: it would have no effect', { method: 'PF', noiseAmplitude: 0.1 }],
  ['noise: it would have no effect', { method: 'NETF', noise: 'relative' }],
  ['tempering: it would have no effect', { method: 'NETF', tempering: 'exact' }],
  ['forgettingFactor: it would have no effect', { method: '3DVar', forgettingFactor: 0.9 }],
  ['ensembleWeight: it would have no effect', { method: '3DVar', variant: 'ensembleESTKF', ensembleWeight: 0.5 }],
  ['localisation: it would have no effect', { method: '3DVar', variant: 'hybridESTKF', localisation: NEAR }],
  ['localisation: the variant "hybridLESTKF" needs one', { method: '3DVar', variant: 'hybridLESTKF' }],
])('refuses settings with: %s', (message, settings) => expectRefusal(settings, lineProblem(), message));

it('refuses parameterised 3DVar without a covariance', () =>
  expectRefusal({ method: '3DVar' }, { ...lineProblem(), backgroundSqrt: undefined }, 'backgroundSqrt'));

it.each([
  ['observationNormals', { method: 'EnKF' }, [[1]]],
  ['uniforms', { method: 'PF' }, [0.5]],
  ['omega', { method: 'SEIK', transform: 'randomOmega' }, new Array(9).fill(new Array(8).fill(1))],
  ['noiseNormals', { method: 'NETF', noise: 'absolute', noiseAmplitude: 1 }, [[1]]],
])('refuses unusable draws.%s', async (name, settings, draws) => {
  await expect(analysed(settings, lineProblem(), { draws: { [name]: draws } })).rejects.toThrow(`draws.${name}`);
});

it.each([
  ['enkf', 'EnKF'],
  ['3D-Var', '3DVar'],
  [200, '3DVar'],
  ['6', 'ESTKF'],
  [12, 'PF'],
])('takes %j for %s', (method, name) => expect(parseFilterSettings({ method }).method).toBe(name));
