// A chart of sea-level pressure on a sheet: isobars, their labels, and the highs and lows.
import { range } from 'd3-array';
import { contours } from 'd3-contour';
import type { GeoProjection } from 'd3-geo';
import type { GlobalField } from '../plotted.ts';
import { pressureCentres } from './centres.ts';
import { ISOBAR_STEP_HPA } from './colour-scale.ts';
import { locator, placeAt, type Point } from './projection.ts';
import { BORDER_PX, CELL_PX, sampleLattice, type Lattice } from './sample.ts';

export interface Isobar {
  readonly hpa: number;
  readonly bold: boolean;
  /** In pixels. A line that leaves the sheet is closed outside it. */
  readonly points: Point[];
}

export interface ChartLabel {
  readonly x: number;
  readonly y: number;
  readonly hpa: number;
  /** Only a high or a low has one. */
  readonly letter?: 'H' | 'L';
}

export interface PressureChart {
  readonly stepHpa: number;
  readonly isobars: Isobar[];
  readonly labels: ChartLabel[];
}

/** A diverged analysis must not cost thousands of contours. */
const [LOWEST_HPA, HIGHEST_HPA] = [864, 1120];
/** Below this many pixels to a radian, isobars 4 hPa apart would run together. */
const SMALL_SCALE = 150;
/** Where the whole globe is in view, shallower centres than this would only crowd it. */
const LEAST_GLOBAL_DEPTH_HPA = 2.5;
const SHORTEST_LABELLED_POINTS = 26;
const LABEL_GAP_PX = 48;
const SAME_LABEL_GAP_PX = 300;

function traceIsobars(field: GlobalField, lattice: Lattice, stepHpa: number): Isobar[] {
  const levels = range(LOWEST_HPA, HIGHEST_HPA, stepHpa).filter((hpa) => hpa > field.least && hpa < field.most);
  const pixel = (cells: number): number => cells * CELL_PX - BORDER_PX;
  const values = sampleLattice(field, lattice) as unknown as number[];
  return contours()
    .size([lattice.columns, lattice.rows])
    .thresholds(levels)(values)
    .flatMap(({ value, coordinates }) =>
      coordinates.flat().map((ring) => ({
        hpa: value,
        bold: value % 20 === 0,
        points: ring.map(([x, y]): Point => [pixel(x), pixel(y)]),
      })),
    );
}

/** Centres come first, the deepest before the rest. An isobar's label goes where it runs level and there is room. */
function placeLabels(field: GlobalField, isobars: readonly Isobar[], projection: GeoProjection): ChartLabel[] {
  const labels: ChartLabel[] = [];
  const offer = (label: ChartLabel): void => {
    const { x, y, hpa, letter } = label;
    const gapPx = (other: ChartLabel): number =>
      other.hpa === hpa && !letter && !other.letter ? SAME_LABEL_GAP_PX : LABEL_GAP_PX;
    if (labels.some((other) => Math.hypot(other.x - x, other.y - y) < gapPx(other))) return;
    const reach = letter ? 22 : 10;
    const corners = [-20, 20].flatMap((dx) => [-12, reach].map((dy): Point => [x + dx, y + dy]));
    if (corners.every((corner) => placeAt(projection, corner))) labels.push(label);
  };
  const locate = locator(projection);
  for (const { lonDeg, latDeg, hpa, letter, depthHpa } of pressureCentres(field)) {
    const point = locate(lonDeg, latDeg);
    const isShallow = projection.scale() < 2 * SMALL_SCALE && depthHpa < LEAST_GLOBAL_DEPTH_HPA;
    if (point && !isShallow) offer({ x: point[0], y: point[1], hpa: Math.round(hpa), letter });
  }
  for (const { hpa, points } of isobars) {
    if (points.length < SHORTEST_LABELLED_POINTS) continue;
    for (let n = 2; n < points.length - 2; n += 3) {
      const [[x0, y0], [x, y], [x1, y1]] = [points[n - 2], points[n], points[n + 2]];
      if (Math.abs(y1 - y0) <= 0.3 * Math.abs(x1 - x0)) offer({ x, y, hpa });
    }
  }
  return labels;
}

export function pressureChart(hpa: GlobalField, projection: GeoProjection, lattice: Lattice): PressureChart {
  const stepHpa = ISOBAR_STEP_HPA * (projection.scale() < SMALL_SCALE ? 2 : 1);
  const isobars = traceIsobars(hpa, lattice, stepHpa);
  return { stepHpa, isobars, labels: placeLabels(hpa, isobars, projection) };
}
