import { describe, expect, it } from 'vitest';
import { RADIANS_PER_DEGREE } from '../../../src/engine/constants.ts';
import { areaMean, gaussianGrid, gridField } from '../../../src/engine/sphere/grid.ts';
import { fillFromNearest } from '../../../src/engine/sphere/regrid-gaps.ts';
import { conservativeRegridder } from '../../../src/engine/sphere/regrid.ts';

const rough = (_lon, _lat, point) => Math.sin(point * point);

/** The mean with each row's exact area, between edges halfway to its neighbours. */
function cellMean(grid, field) {
  const edge = (j) => {
    const [south, north] = [grid.latitudesDeg[j - 1], grid.latitudesDeg[j]];
    return south === undefined ? -1 : north === undefined ? 1 : Math.sin(((south + north) / 2) * RADIANS_PER_DEGREE);
  };
  return areaMean({ ...grid, weights: grid.latitudesDeg.map((_, j) => edge(j + 1) - edge(j)) }, field);
}

describe('conservative regridding', () => {
  const source = gaussianGrid(30, 17);

  it.each([8, 50])('keeps the integral on %d longitudes', (longitudes) => {
    const [target, field] = [gaussianGrid(longitudes, longitudes / 2), gridField(source, rough)];
    expect(cellMean(target, conservativeRegridder(source, target)(field))).toBeCloseTo(cellMean(source, field), 7);
  });

  it('shares cells across the seam, wherever longitudes start', () => {
    const from = { longitudesDeg: [-135, -45, 45, 135], latitudesDeg: [0] };
    const to = { longitudesDeg: [0, 90, 180, 270], latitudesDeg: [0] };
    expect([...conservativeRegridder(from, to)([1, 2, 4, 8])]).toEqual([3, 6, 4.5, 1.5]);
    expect([...conservativeRegridder(from, to)([NaN, NaN, 4, 8])]).toEqual([4, 6, 8, NaN]);
  });

  it('changes no bit on the same grid, also if its coordinates were rounded', () => {
    const field = gridField(source, rough);
    expect(
      conservativeRegridder({ ...source, latitudesDeg: new Float32Array(source.latitudesDeg) }, source)(field),
    ).toEqual(field);
  });
});

describe('filling gaps', () => {
  it('takes a value that no other is nearer than, over the seam and the poles too', () => {
    const grid = gaussianGrid(24, 12);
    const field = gridField(grid, (lon, lat, point) => (rough(lon, lat, point) > 0.98 ? point : NaN));
    const [lons, lats] = [gridField(grid, (lon) => lon), gridField(grid, (_, lat) => lat)].map((degrees) =>
      Array.from(degrees, (deg) => deg * RADIANS_PER_DEGREE),
    );
    const cosine = (a, b) =>
      Math.sin(lats[a]) * Math.sin(lats[b]) + Math.cos(lats[a]) * Math.cos(lats[b]) * Math.cos(lons[a] - lons[b]);
    const valid = [...field].filter((value) => !Number.isNaN(value));
    fillFromNearest(grid, field).forEach((from, point) => {
      expect(cosine(point, from)).toBeCloseTo(Math.max(...valid.map((other) => cosine(point, other))), 6);
    });
  });
});
