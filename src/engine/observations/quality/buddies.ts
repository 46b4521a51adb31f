// The nearest other sites that report the same thing. The distances here are Windlass's own choices.
import { EARTH_RADIUS_KM } from '../../constants.ts';
import { buildNeighbourIndex, NeighbourSearch } from '../../sphere/neighbours.ts';
import type { Feedback } from '../feedback.ts';
import { classOf } from '../quantities.ts';
import { RowGroups, seriesOf } from '../row-groups.ts';
import { pointsOf } from './sites.ts';

export const MOST_BUDDIES = 8;
/** A site nearer than this may be the same instrument under a name and a position that nothing links. */
const NEAREST_KM = 5;
/** L: the background's errors at two places r apart differ by about r/L of their size. */
const CORRELATION_KM = 700;

/** The standard deviation of the difference between an ensemble's errors at two places. */
export const errorAcross = (spread: number, km: number): number => spread * Math.min(km / CORRELATION_KM, Math.SQRT2);

/** Each site counts once, however often it reports. */
export class Buddies {
  readonly series: RowGroups;
  /** The buddies of the series being visited, nearest first. */
  readonly found = new Int32Array(MOST_BUDDIES);
  readonly distanceKm = new Float64Array(MOST_BUDDIES);

  constructor(
    private readonly feedback: Feedback,
    rows: Int32Array,
  ) {
    this.series = seriesOf(feedback, rows);
  }

  /** Visits each series that has a radius above zero, with the number of its buddies. */
  forEach(radiusKmOf: (firstRow: number) => number, visit: (series: number, buddies: number) => void): void {
    const { feedback, series, found, distanceKm } = this;
    const classes = new RowGroups(
      new Int32Array(series.count).map((_, one) => one),
      (one) => classOf(feedback, series.first(one)),
    );
    const centre = new Float64Array(3);
    for (let group = 0; group < classes.count; group++) {
      const alike = classes.at(group);
      const points = pointsOf(
        feedback,
        alike.map((one) => series.first(one)),
      );
      const search = new NeighbourSearch(buildNeighbourIndex(points, 3));
      alike.forEach((one, point) => {
        const radiusKm = radiusKmOf(series.first(one));
        if (!radiusKm) return;
        for (let axis = 0; axis < 3; axis++) centre[axis] = points[3 * point + axis];
        const count = search.nearest(centre, MOST_BUDDIES, NEAREST_KM / EARTH_RADIUS_KM, radiusKm / EARTH_RADIUS_KM);
        for (let k = 0; k < count; k++) {
          found[k] = alike[search.found[k]];
          distanceKm[k] = EARTH_RADIUS_KM * Math.sqrt(search.squaredDistance[k]);
        }
        visit(one, count);
      });
    }
  }

  /** The row of a series that is nearest a time. */
  rowNear(one: number, targetMs: number): number {
    const { rows, start } = this.series;
    const { timeMs } = this.feedback;
    let low = start[one];
    for (let high = start[one + 1] - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (timeMs[rows[middle]] + timeMs[rows[middle + 1]] < 2 * targetMs) low = middle + 1;
      else high = middle;
    }
    return rows[low];
  }
}
