// An ensemble that lies in several arrays, as a large one does.
import { afterEach, expect, it, vi } from 'vitest';
import { rowsOf, sharedBlocks } from '../../../src/engine/compute/blocks.ts';
import { linearAlgebra } from '../../../src/engine/compute/linear-algebra/index.ts';
import { plainLinearAlgebra } from '../../../src/engine/compute/linear-algebra/plain.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { analysed, EVERY_METHOD, lineProblem, NEAR } from './every-method.ts';
import { range } from './problems.ts';

afterEach(() => vi.unstubAllGlobals());

/** Nine members as blocks of four, one and four. */
function split(ensemble) {
  const elements = ensemble.length / 9;
  return [0, 4, 5].map((first, n) => ensemble.slice(first * elements, [4, 5, 9][n] * elements));
}
const joined = (blocks) => Float64Array.from(blocks.flatMap((block) => [...block]));
const splitProblem = (problem = lineProblem()) => ({ ...problem, ensemble: split(problem.ensemble) });

it.each([...EVERY_METHOD, ['PF with noise', { method: 'PF', noise: 'relative', noiseAmplitude: 0.1 }]])(
  '%s gives the same bits as in one array',
  async (_, settings) => expect(joined(await analysed(settings, splitProblem()))).toEqual(await analysed(settings)),
);

it('gives the same bits without the kernels too', () => {
  const whole = lineProblem().ensemble;
  const blocks = split(whole);
  const weights = Float64Array.from(range(81), Math.sin);
  for (const ensemble of [whole, blocks]) plainLinearAlgebra.transformEnsemble(9, ensemble, 2, 20, weights, 0.5);
  expect(joined(blocks)).toEqual(whole);
});

it('names the member and the element that are not finite', async () => {
  const problem = splitProblem();
  rowsOf(problem.ensemble, 9)[6][11] = NaN;
  await expect(analysed({ method: 'LETKF', localisation: NEAR }, problem)).rejects.toThrow('member 6, element 11');
});

describeIf([needs.native()], 'the kernels', () => {
  it.each([
    ['part of a member', [new Float64Array(3), new Float64Array(1)]],
    ['mixed types', [new Float64Array(2), new Float32Array(2)]],
    ['no block', []],
  ])('refuse blocks with %s', (_, blocks) => {
    expect(() => linearAlgebra().transformEnsemble(2, blocks, 0, 1, new Float64Array(4), 0)).toThrow(RangeError);
  });
});

it('keeps each block of 80 members at 1.4 degrees within a gibibyte', () => {
  const length = 256 * 128 * 193;
  const blocks = sharedBlocks(Float32Array, 80, length);
  expect(blocks.map((block) => block.length / length)).toEqual([42, 38]);
});

it('says what to do when not even one member finds room', () => {
  vi.stubGlobal('SharedArrayBuffer', function () {
    throw new RangeError('Array buffer allocation failed');
  });
  expect(() => sharedBlocks(Float32Array, 80, 1000)).toThrow(/not enough memory.*80 members.*fewer members/);
});
