// Compares analyses member by member with those that PDAF computed, and prints the count for each method.
import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import type { Draws } from '../../src/engine/filters/analyse.ts';
import { METHODS, nameOf } from '../../src/engine/filters/methods.ts';
import { analyseProblemFile, type ProblemFileResult } from '../../src/engine/filters/problem-file.ts';
import { largestDifference } from '../support/numbers.ts';
import { describeIf, needs, sharedFile } from '../support/requirements.ts';

interface Case {
  id: string;
  problem: string;
  method: string;
  options: object;
  tolerance: number;
  toleranceGivenDraws?: number;
  quirk?: string;
}

const read = <Content>(...path: string[]): Content => JSON.parse(readFileSync(sharedFile('pdaf', ...path), 'utf8'));
const numbersOf = ({ ensemble, smoothed = [] }: ProblemFileResult) => [ensemble, ...smoothed].flat(2);
const meanOf = ({ ensemble }: ProblemFileResult) =>
  ensemble[0].map((_, element) => ensemble.reduce((sum, member) => sum + member[element], 0) / ensemble.length);

describeIf([needs.shared('pdaf')], 'the cases computed by PDAF', () => {
  const cases = read<{ cases: Case[] }>('cases.json').cases.filter(({ quirk }) => !quirk);
  const matched: { method: string; error: number }[] = [];

  it('cover every method', () => {
    expect(new Set(cases.map(({ method }) => method))).toEqual(new Set(METHODS.map(nameOf)));
  });

  it.each(cases)('$id', async ({ id, problem, method, options, tolerance, toleranceGivenDraws }) => {
    const expected = read<ProblemFileResult & { draws?: Draws; mean?: number[] }>('expected', `${id}.json`);
    const { draws, mean } = expected;
    const actual = await analyseProblemFile(read('problems', `${problem}.json`), method, { ...options, draws });
    // With a fixed covariance PDAF gives only the state.
    const error = mean
      ? largestDifference(meanOf(actual), mean)
      : largestDifference(numbersOf(actual), numbersOf(expected));
    expect(error).toBeLessThanOrEqual(toleranceGivenDraws ?? tolerance);
    matched.push({ method, error });
  });

  afterAll(() => {
    const lines = [...METHODS.map(nameOf), 'all'].map((name) => {
      const belongs = ({ method }: { method: string }) => name === 'all' || method === name;
      const errors = matched.filter(belongs).map(({ error }) => error);
      const count = `${errors.length} of ${cases.filter(belongs).length}`;
      return `${name.padEnd(7)}${count.padStart(10)} match, within ${Math.max(0, ...errors).toExponential(0)}\n`;
    });
    process.stdout.write(`\n${lines.join('')}`);
  });
});
