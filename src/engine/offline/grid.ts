// A latitude-longitude grid as a file has it: global or regional, with its nodes in any order.
import { InputError } from '../errors.ts';
import { countAtMost } from '../sphere/interpolation.ts';

/** Covers the rounding of coordinates to float32. */
export const SAME_NODE_DEG = 1e-4;

/** Nodes of one axis, by their index in the file, and their weights. There are none outside the axis. */
export type Shares = readonly (readonly [index: number, weight: number])[];

/** Linear interpolation among nodes in any order. Up to `margin` beyond either end, the end's node serves. */
export function axisShares(nodes: readonly number[], margin: number): (x: number) => Shares {
  const order = nodes.map((_, index) => index).sort((a, b) => nodes[a] - nodes[b]);
  const sorted = order.map((index) => nodes[index]);
  return (x) => {
    if (!(x >= sorted[0] - margin && x <= sorted[sorted.length - 1] + margin)) return [];
    const above = countAtMost(sorted, x);
    if (above === 0 || above === sorted.length) return [[order[Math.max(above - 1, 0)], 1]];
    const share = (x - sorted[above - 1]) / (sorted[above] - sorted[above - 1]);
    return [
      [order[above - 1], 1 - share],
      [order[above], share],
    ];
  };
}

const eastOf = (westDeg: number, lonDeg: number): number => (((lonDeg - westDeg) % 360) + 360) % 360;

/** Where the grid begins, which is after the widest gap round the circle, and whether that gap is like the others. */
function westEdge(longitudesDeg: readonly number[]): { westDeg: number; isCyclic: boolean } {
  const sorted = longitudesDeg.map((lon) => eastOf(0, lon)).sort((a, b) => a - b);
  const gaps = sorted
    .map((lon, i) => ({ lon, gap: lon - (i ? sorted[i - 1] : sorted[sorted.length - 1] - 360) }))
    .sort((a, b) => b.gap - a.gap);
  return { westDeg: gaps[0].lon, isCyclic: gaps.length > 2 && gaps[0].gap < 1.5 * gaps[1].gap };
}

export class LatLonGrid {
  readonly columnsAt: (lonDeg: number) => Shares;
  readonly rowsAt: (latDeg: number) => Shares;
  /** The longer of its two sides, in degrees of a great circle. */
  readonly extentDeg: number;
  /** The mean gap between its rows. */
  readonly spacingDeg: number;

  constructor(
    path: string,
    readonly longitudesDeg: readonly number[],
    readonly latitudesDeg: readonly number[],
  ) {
    if (!longitudesDeg.every(Number.isFinite) || !latitudesDeg.every((lat) => Math.abs(lat) <= 90 + SAME_NODE_DEG))
      throw new InputError(`${path}: its longitudes and latitudes are not positions in degrees. Correct them.`);
    const { westDeg, isCyclic } = westEdge(longitudesDeg);
    const fromWest = (lonDeg: number): number => eastOf(westDeg - SAME_NODE_DEG, lonDeg) - SAME_NODE_DEG;
    const nodes = longitudesDeg.map(fromWest);
    const first = nodes.indexOf(Math.min(...nodes));
    const columns = axisShares(isCyclic ? [...nodes, 360] : nodes, SAME_NODE_DEG);
    this.columnsAt = (lonDeg) => columns(fromWest(lonDeg)).map(([i, weight]) => [i < nodes.length ? i : first, weight]);

    // The outermost row of a global grid also serves the small cap between it and the pole.
    const [south, north] = [Math.min(...latitudesDeg), Math.max(...latitudesDeg)];
    const spacing = (north - south) / Math.max(latitudesDeg.length - 1, 1);
    const [from, to] = [
      isCyclic && south - spacing <= -90 + SAME_NODE_DEG ? south : -90,
      isCyclic && north + spacing >= 90 - SAME_NODE_DEG ? north : 90,
    ];
    const rows = axisShares(latitudesDeg, SAME_NODE_DEG);
    this.rowsAt = (latDeg) => rows(Math.min(Math.max(latDeg, from), to));
    this.spacingDeg = spacing;
    this.extentDeg = Math.max(north - south, Math.max(...nodes) * Math.cos(((north + south) / 360) * Math.PI));
  }
}
