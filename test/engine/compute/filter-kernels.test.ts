// The kernels that start from observations, in every instruction set, against their plain form.
import { describe, expect, it } from 'vitest';
import { instructionSets, loadAddon } from '../../../src/engine/compute/addons.ts';
import {
  identity,
  type LinearAlgebra,
  type LocalObservations,
} from '../../../src/engine/compute/linear-algebra/index.ts';
import { plainLinearAlgebra as plain } from '../../../src/engine/compute/linear-algebra/plain.ts';
import { RandomStream } from '../../../src/engine/compute/random.ts';
import { geometryOf, Localiser } from '../../../src/engine/filters/localisation.ts';
import { nativeSphereSearch } from '../../../src/engine/filters/sphere-search.ts';
import { describeIf, needs } from '../../support/requirements.ts';
import { largestDifference, randomProblem, range } from '../filters/problems.ts';

const random = new RandomStream({ seed: 1, purpose: 'filter kernel test' });
const normals = (count: number) => Float64Array.from({ length: count }, () => random.normal());
const NONE = new Float64Array(0);

function observedOf(members: number, count: number, precision = 1, summed = NONE): LocalObservations {
  const total = 2 * count + 1;
  const selected = Int32Array.from(range(count), (k) => total - 1 - 2 * k);
  const precisions = normals(count).map((x, k) => (k === 2 ? 0 : precision * x * x));
  return [members, count, normals(total * members), normals(total), selected, precisions, summed];
}

function summedOf(members: number): Float64Array {
  const sums = new Float64Array((members + 1) * members);
  plain.sumObservations(...observedOf(members, 5), sums);
  return sums;
}

/** members, observations: both spaces, every width of tile, and more than one block of observations or elements. */
const SHAPES = [2, 3, 7, 8, 13, 24, 31, 40, 53, 67].flatMap((members) =>
  [0, 1, Math.floor(0.7 * members), members + 1, 131].map((count) => [members, count]),
);

describeIf([needs.native()], 'the native kernels', () => {
  describe.each(instructionSets())('%s', (set) => {
    const native = loadAddon<LinearAlgebra>('filter', set);

    /** Both forms start from a copy of the array, and must leave the same in it. */
    function expectSame(start, kernel, tolerance = 1e-12) {
      const [actual, wanted] = [native, plain].map((algebra) => {
        const array = start.slice();
        expect(kernel(algebra, array)).not.toBe(false);
        return array;
      });
      expect(largestDifference(actual, wanted)).toBeLessThanOrEqual(tolerance);
    }

    it.each(SHAPES)('take %i members through %i observations', (members, count) => {
      for (const summed of [NONE, summedOf(members)]) {
        const observed = observedOf(members, count, 1, summed);
        expectSame(normals((members + 1) * members), (algebra, out) => algebra.sumObservations(...observed, out));
        expectSame(normals(members), (algebra, out) => algebra.misfits(...observed, out));
        expectSame(normals(members * members), (algebra, rows) => algebra.kalmanRows(...observed, members, 1.1, rows));
      }
    });

    it.each([1, 3, 9, 17, 31, 37, 48, 49, 129])('update %i elements and no others', (elements) => {
      for (const [members, count] of SHAPES.filter((_, i) => i % 7 === elements % 7)) {
        const observed = observedOf(members, count);
        const update = (algebra, x) => algebra.kalmanUpdate(...observed, members - 1, 1.1, x, 2, elements, 0.7);
        const ensemble = normals(members * (elements + 3));
        expectSame(ensemble, update);
        expectSame(Float32Array.from(ensemble), update, 1e-6);
      }
    });

    it.each([0, 1e-300, 1e-100, 1e-9, 0.1, 1e2, 1e4, 1e8, 1e12])('find the root for a precision of %f', (precision) => {
      for (const count of [9, 60]) {
        const observed = observedOf(21, count, precision);
        // One observation has no weight, so the matrix is singular. The second term is what rounding it does to its root.
        const tolerance = 1e-13 + 1e-16 * precision;
        expectSame(identity(21), (algebra, rows) => algebra.kalmanRows(...observed, 20, 1, rows), tolerance);
      }
    });

    it.each([3, 30])('take %i copies of one observation', (count) => {
      const observed = observedOf(12, count);
      observed[4].fill(0);
      expectSame(identity(12), (algebra, rows) => algebra.kalmanRows(...observed, 11, 1, rows));
    });

    it.each([5, 30])('pass over an exact observation without spread, among %i', (count) => {
      const observed = observedOf(12, count);
      observed[2].fill(0, 2 * count * 12);
      observed[5][0] = 1e60;
      expectSame(identity(12), (algebra, rows) => algebra.kalmanRows(...observed, 11, 1, rows));
    });

    it.each([1e20, Infinity, NaN])('decline a precision of %f, and change nothing', (precision) => {
      for (const count of [2, 20]) {
        const rows = identity(7);
        expect(native.kalmanRows(...observedOf(7, count, precision), 6, 1, rows)).toBe(false);
        expect(native.kalmanUpdate(...observedOf(7, count, precision), 6, 1, rows, 0, 7, 0)).toBe(false);
        expect(rows).toEqual(identity(7));
      }
    });

    it.each([1, 2, 7, 8, 29, 40, 67])('match the moments of %i members', (members) => {
      const weights = normals(members).map((x, i) => (i % 5 === 4 ? 1e-50 : (x * x) / members));
      const nodes = normals(2 * 45).map(Math.exp);
      expectSame(normals(members * members), (algebra, out) => algebra.matchMoments(members, weights, nodes, out));
    });

    it.each([0, 500e3, 3000e3, 9900e3, 15_000e3, 30_000e3])('search the sphere to %i m', (cutoff) => {
      const places = (count) => range(count).map(() => [7 * random.uniform(), Math.asin(2 * random.uniform() - 1)]);
      for (const count of [0, 1, 33, 65, 701]) {
        const observations = places(count);
        const problem = randomProblem({
          members: 2,
          domains: [...places(3), ...observations.slice(0, 1)],
          observations,
        });
        const settings = { distance: 'greatCircle', weight: count === 65 ? 'gaussian' : 'gaspariCohn', cutoff };
        const geometry = geometryOf(problem, settings);
        const [ours, plainForm] = [native, plain].map((kernels) => new Localiser(geometry, settings, kernels));
        for (const domain of range(problem.domains.start.length - 1)) {
          const [actual, wanted] = [ours.columnOf(domain), plainForm.columnOf(domain)];
          expect(actual.selected.slice(0, actual.count)).toEqual(wanted.selected.slice(0, wanted.count));
          const gap = (name) =>
            largestDifference(...[actual, wanted].map((found) => found[name].slice(0, found.count)));
          expect(gap('distance')).toBeLessThan(1e-6);
          expect(gap('weight')).toBeLessThan(1e-13);
        }
      }
    });

    it('refuse sizes, indices and arrays that do not fit', () => {
      const observed = observedOf(3, 4);
      const changed = (place, value) => observed.map((given, i) => (i === place ? value : given));
      const [order, room] = [new Int32Array(40), normals(120)];
      const search = (points, boxes, found, distance) =>
        nativeSphereSearch(native)(32, order, points, boxes, room, 1, 1, 1, 1, found, distance, normals(40));
      const calls = [
        ...[
          changed(1, 5),
          changed(2, normals(26)),
          changed(3, normals(8)),
          changed(4, Int32Array.of(0, -1, 0, 0)),
          changed(5, normals(3)),
          changed(6, normals(11)),
        ].map((bad) => () => native.sumObservations(...bad, room)),
        () => native.sumObservations(...observed, normals(11)),
        () => native.misfits(...observed, normals(2)),
        () => native.kalmanRows(...observed, 2, 1, normals(8)),
        () => native.kalmanRows(...observed, 0, 1, normals(9)),
        () => native.kalmanUpdate(...observed, 2, 1, normals(9), 1, 3, 0),
        () => native.matchMoments(3, normals(2), normals(2), normals(9)),
        () => native.matchMoments(3, normals(3), normals(2), normals(8)),
        () => search(normals(119), room, order.slice(), normals(40)),
        () => search(room, normals(17), order.slice(), normals(40)),
        () => search(room, room, order.slice(1), normals(40)),
        () => search(room, room, order.slice(), normals(39)),
      ];
      for (const call of calls) expect(call, String(call)).toThrow(RangeError);
    });
  });
});
