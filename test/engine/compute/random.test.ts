import { expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';

const key = { seed: 3, purpose: 'noise', member: 2, timeMs: 1000 };
const normals = (streamKey, length) => {
  const random = new RandomStream(streamKey);
  return Array.from({ length }, () => random.normal());
};
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

it('gives the same numbers for the same key', () => {
  expect(normals({ ...key }, 5)).toEqual(normals(key, 5));
});

it.each([{ seed: 4 }, { purpose: 'other' }, { member: 3 }, { timeMs: 1001 }])('is independent under %o', (change) => {
  const other = normals({ ...key, ...change }, 40_000);
  expect(Math.abs(mean(normals(key, 40_000).map((value, n) => value * other[n])))).toBeLessThan(0.02);
});

it('draws normals with the right moments', () => {
  const values = normals(key, 400_000);
  expect(mean(values)).toBeCloseTo(0, 2);
  expect(mean(values.map((x) => x ** 2))).toBeCloseTo(1, 2);
  expect(mean(values.map((x) => x ** 4))).toBeCloseTo(3, 1);
});
