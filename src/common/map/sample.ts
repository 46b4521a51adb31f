// A global field, read at any position or all over a sheet.
import { bisectLeft } from 'd3-array';
import type { GeoProjection } from 'd3-geo';
import type { GlobalField } from '../plotted.ts';
import type { Size } from './projection.ts';

export const CELL_PX = 5;
/** Lines that leave the sheet are closed in this border, out of sight. */
export const BORDER_PX = 3 * CELL_PX;

/** The places at the centres of square cells that cover a sheet and its border, row by row. */
export interface Lattice {
  readonly columns: number;
  readonly rows: number;
  readonly lonDeg: Float32Array;
  readonly latDeg: Float32Array;
}

/** The Catmull-Rom spline through four equally spaced values, at `t` between the middle two. */
function cubic(a: number, b: number, c: number, d: number, t: number): number {
  return b + 0.5 * t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)));
}

/** At `x`, which is at least 1, around the circle of `count` values that begins at `first`. */
function alongRow(values: readonly number[], first: number, count: number, x: number): number {
  const i = x | 0;
  const west = values[first + ((i - 1) % count)];
  const east = values[first + ((i + 2) % count)];
  return cubic(west, values[first + (i % count)], values[first + ((i + 1) % count)], east, x - i);
}

/** Bicubic, because a bilinear one would put a kink in the isobars at each grid line. */
export function sampleField(field: GlobalField, lonDeg: number, latDeg: number): number {
  const { longitudes, latitudesDeg, values } = field;
  const last = latitudesDeg.length - 1;
  const j = bisectLeft(latitudesDeg, latDeg, 1, last) - 1;
  const north = (latDeg - latitudesDeg[j]) / (latitudesDeg[j + 1] - latitudesDeg[j]);
  const x = (lonDeg / 360 - Math.floor(lonDeg / 360) + 1) * longitudes;
  const value = cubic(
    alongRow(values, Math.max(0, j - 1) * longitudes, longitudes, x),
    alongRow(values, j * longitudes, longitudes, x),
    alongRow(values, (j + 1) * longitudes, longitudes, x),
    alongRow(values, Math.min(last, j + 2) * longitudes, longitudes, x),
    Math.min(1, Math.max(0, north)),
  );
  // A spline overshoots, which would give a spread or a count below zero.
  return field.least >= 0 ? Math.max(0, value) : value;
}

/** Working on the sheet rather than on the model's grid, the date line and the poles need no care. */
export function latticeOf(projection: GeoProjection, { width, height }: Size): Lattice {
  const [columns, rows] = [width, height].map((px) => Math.ceil((px + 2 * BORDER_PX) / CELL_PX));
  const pixel = (cell: number): number => (cell + 0.5) * CELL_PX - BORDER_PX;
  // Beyond a pole the projection of the whole globe has no inverse.
  const hasPoleLines = !projection.clipAngle();
  const [top, bottom] = [90, -90].map((lat) => (hasPoleLines ? (projection([0, lat])?.[1] ?? 0) : -lat * Infinity));
  const lonDeg = new Float32Array(columns * rows);
  const latDeg = new Float32Array(columns * rows);
  for (let row = 0, cell = 0; row < rows; row++) {
    const y = Math.min(bottom, Math.max(top, pixel(row)));
    for (let column = 0; column < columns; column++, cell++) {
      [lonDeg[cell], latDeg[cell]] = projection.invert?.([pixel(column), y]) ?? [0, 0];
    }
  }
  return { columns, rows, lonDeg, latDeg };
}

export function sampleLattice(field: GlobalField, { lonDeg, latDeg }: Lattice): Float32Array {
  return lonDeg.map((lon, cell) => sampleField(field, lon, latDeg[cell]));
}
