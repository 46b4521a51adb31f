import { expect, it } from 'vitest';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import {
  angleOfChord,
  buildNeighbourIndex,
  chordOfAngle,
  NeighbourSearch,
} from '../../../src/engine/sphere/neighbours.ts';

const random = new RandomStream({ seed: 1, purpose: 'neighbours test' });

it.each([0, 1, 32, 33, 65, 129, 1000])('finds what brute force finds among %i points', (count) => {
  for (const dimensions of [1, 2, 3, 4]) {
    // Whole numbers give many equal points, and many exactly at the radius.
    const draw = (length: number) => Float64Array.from({ length }, () => Math.round(3 * random.normal()));
    const points = draw(count * dimensions);
    const search = new NeighbourSearch(buildNeighbourIndex(points, dimensions));
    for (const radius of [0, 1, 2, 5, Infinity]) {
      const centre = draw(dimensions);
      const wanted = Array.from({ length: count }, (_, point) => [
        point,
        centre.reduce((square, x, d) => square + (x - points[point * dimensions + d]) ** 2, 0),
      ]).filter(([, square]) => square <= radius ** 2);
      const length = search.within(centre, radius);
      const found = Array.from({ length }, (_, i) => [search.found[i], search.squaredDistance[i]]);
      expect(found.sort((a, b) => a[0] - b[0])).toEqual(wanted);
      const nearest = wanted
        .map(([, square]) => square)
        .filter((square) => square >= 1)
        .sort((a, b) => a - b);
      expect([...search.squaredDistance.subarray(0, search.nearest(centre, 5, 1, radius))]).toEqual(
        nearest.slice(0, 5),
      );
    }
  }
});

it('converts between chords and angles, up to the antipode', () => {
  expect(chordOfAngle(Math.PI / 3)).toBeCloseTo(1, 15);
  for (let angle = 0; angle < 3; angle += 0.01) expect(angleOfChord(chordOfAngle(angle))).toBeCloseTo(angle, 13);
  expect(chordOfAngle(10)).toBe(2);
  expect(angleOfChord(2 + 1e-15)).toBe(Math.PI);
});
