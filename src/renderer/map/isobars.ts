// Isobars are traced on the canvas rather than on the model's grid, so the date line and the poles need no care.
import { contours } from 'd3-contour';
import { geoPath, type GeoProjection } from 'd3-geo';
import type { GlobalField } from '../../main/service/contract.ts';
import type { Size } from '../size.ts';
import type { Point } from './projection.ts';
import { sampleField } from './sample.ts';

export const ISOBAR_STEP_HPA = 4;

export interface Isobar {
  readonly hpa: number;
  /** In pixels. A line that leaves the map is closed outside it. */
  readonly points: Point[];
}

const CELL_PX = 4;
const BORDER_PX = 3 * CELL_PX;
/** A diverged analysis must not cost thousands of contours. */
const [LOWEST_HPA, HIGHEST_HPA] = [860, 1120];

export function traceIsobars(field: GlobalField, projection: GeoProjection, { width, height }: Size): Isobar[] {
  const [columns, rows] = [width, height].map((px) => Math.ceil((px + 2 * BORDER_PX) / CELL_PX));
  const pixel = (cells: number): number => cells * CELL_PX - BORDER_PX;
  const [[, top], [, bottom]] = geoPath(projection).bounds({ type: 'Sphere' });
  const values: number[] = [];
  for (let row = 0; row < rows; row++) {
    // Beyond a pole the projection has no inverse.
    const y = Math.min(bottom, Math.max(top, pixel(row + 0.5)));
    for (let column = 0; column < columns; column++) {
      const place = projection.invert?.([pixel(column + 0.5), y]);
      values.push(place ? sampleField(field, ...place) : NaN);
    }
  }
  const levels: number[] = [];
  for (let hpa = LOWEST_HPA; hpa <= HIGHEST_HPA; hpa += ISOBAR_STEP_HPA) {
    if (field.values.some((value) => value < hpa) && field.values.some((value) => value > hpa)) levels.push(hpa);
  }
  return contours()
    .size([columns, rows])
    .thresholds(levels)(values)
    .flatMap(({ value, coordinates }) =>
      coordinates.flat().map((ring) => ({ hpa: value, points: ring.map(([x, y]): Point => [pixel(x), pixel(y)]) })),
    );
}
