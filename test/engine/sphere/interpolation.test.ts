import { expect, it } from 'vitest';
import { RADIANS_PER_DEGREE } from '../../../src/engine/constants.ts';
import { gaussianGrid, gridField } from '../../../src/engine/sphere/grid.ts';
import { bilinearStencils, interpolate } from '../../../src/engine/sphere/interpolation.ts';

const grid = gaussianGrid(128, 64);
const smooth = (lonDeg, latDeg) =>
  Math.cos(latDeg * RADIANS_PER_DEGREE) * Math.sin(lonDeg * RADIANS_PER_DEGREE + 1) +
  Math.sin(latDeg * RADIANS_PER_DEGREE);
const field = gridField(grid, smooth);
const at = (lonDeg, latDeg) => interpolate(bilinearStencils(grid, [lonDeg], [latDeg]), 0, field);

it('is exact at grid points', () => {
  for (const row of [0, 20, 63]) expect(at(grid.longitudesDeg[5], grid.latitudesDeg[row])).toBe(field[5 * 64 + row]);
});

it('follows a smooth field over the seam and the poles', () => {
  for (const lonDeg of [-180, -1, -1e-15, 0, 33.3, 180, 359, 360]) {
    for (const latDeg of [-90, -89, -45.5, 0, 88.5, 90]) {
      expect(Math.abs(at(lonDeg, latDeg) - smooth(lonDeg, latDeg))).toBeLessThan(1e-3);
    }
  }
});
