// Compares analyses member by member with those that PDAF computed, for every method in the table.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import type { Draws } from '../../src/engine/filters/analyse.ts';
import { filterSchema } from '../../src/engine/filters/methods.ts';
import { analyseProblemFile, type ProblemFileResult } from '../../src/engine/filters/problem-file.ts';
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

describeIf([needs.shared('pdaf')], 'the cases computed by PDAF', () => {
  const methods: string[] = filterSchema.options.map((schema) => schema.shape.method.value);
  const cases = read<{ cases: Case[] }>('cases.json').cases.filter((c) => methods.includes(c.method) && !c.quirk);

  it('cover every method', () => {
    expect(new Set(cases.map(({ method }) => method))).toEqual(new Set(methods));
  });

  it.each(cases)('$id', async ({ id, problem, method, options, tolerance, toleranceGivenDraws }) => {
    const expected = read<ProblemFileResult & { draws?: Draws }>('expected', `${id}.json`);
    const { draws } = expected;
    const actual = numbersOf(await analyseProblemFile(read('problems', `${problem}.json`), method, options, { draws }));
    const wanted = numbersOf(expected);
    expect(actual).toHaveLength(wanted.length);
    const error = actual.reduce((largest, value, i) => Math.max(largest, Math.abs(value - wanted[i])), 0);
    expect(error).toBeLessThanOrEqual(toleranceGivenDraws ?? tolerance);
  });
});
