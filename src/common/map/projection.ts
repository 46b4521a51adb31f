// How the sphere lies on a sheet: the whole globe, a polar cap, or the region that the stations cover.
import { geoCentroid, geoDistance, geoNaturalEarth1, geoStereographic, type GeoProjection } from 'd3-geo';

export type Point = [number, number];

/** In pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface MapPositions {
  readonly latDeg: readonly number[];
  readonly lonDeg: readonly number[];
}

/** In degrees of longitude and latitude. */
export interface Region {
  readonly centre: Point;
  readonly points: Point[];
}

export type Extent = 'globe' | 'north' | 'south' | Region;

/** Pixels are multiplied by `k`, then moved by `x` and `y`. */
export interface Zoom {
  readonly k: number;
  readonly x: number;
  readonly y: number;
}

/** A few far stations, such as islands or mistyped positions, must not shrink all the rest. */
const FRAMED_SHARE = 0.97;
const WIDEST_RADIUS_RAD = 1;
/** Keeps a lone station in a setting of some synoptic systems. */
const SMALLEST_RADIUS_RAD = 0.2;
const MOST_FRAMING_POINTS = 500;
const POLAR_CAP_DEG = 75;
const MARGIN_PX = 16;

export const SPHERE = { type: 'Sphere' } as const;

/** Undefined for a network that needs the globe. */
export function regionOf({ latDeg, lonDeg }: MapPositions): Region | undefined {
  const stride = Math.ceil(latDeg.length / MOST_FRAMING_POINTS);
  const all = latDeg.flatMap((lat, n): Point[] => (n % stride ? [] : [[lonDeg[n], lat]]));
  const centre = geoCentroid({ type: 'MultiPoint', coordinates: all });
  const nearest = all
    .map((point) => ({ point, radians: geoDistance(point, centre) }))
    .sort((a, b) => a.radians - b.radians)
    .slice(0, Math.ceil(FRAMED_SHARE * all.length));
  const radius = nearest.at(-1)?.radians ?? Infinity;
  return radius <= WIDEST_RADIUS_RAD ? { centre, points: nearest.map(({ point }) => point) } : undefined;
}

/** The extent that shows a box, whose edges are in degrees. */
export function extentOfBox({ south, north, west, east }: Record<'south' | 'north' | 'west' | 'east', number>): Extent {
  if (east - west >= 360) return south > 0 ? 'north' : north < 0 ? 'south' : 'globe';
  const centre: Point = [(west + east) / 2, (south + north) / 2];
  return { centre, points: [west, centre[0], east].flatMap((lon) => [south, north].map((lat): Point => [lon, lat])) };
}

const inset = ({ width, height }: Size, px: number): [Point, Point] => [
  [px, px],
  [width - px, height - px],
];

/** All but the globe is stereographic, as weather charts are: it keeps the shapes of highs and lows. */
function fitted(extent: Extent, size: Size): GeoProjection {
  if (extent === 'globe') return geoNaturalEarth1().fitExtent(inset(size, 2), SPHERE);
  if (typeof extent === 'string') {
    const pole = geoStereographic().rotate([0, extent === 'north' ? -90 : 90]);
    return pole.clipAngle(POLAR_CAP_DEG).fitExtent(inset(size, 2), SPHERE);
  }
  const projection = geoStereographic()
    .rotate([-extent.centre[0], -extent.centre[1]])
    .fitExtent(inset(size, MARGIN_PX), { type: 'MultiPoint', coordinates: extent.points });
  const largestScale = Math.min(size.width, size.height) / SMALLEST_RADIUS_RAD;
  if (projection.scale() > largestScale) projection.scale(largestScale).translate([size.width / 2, size.height / 2]);
  return projection;
}

export function projectionOf(extent: Extent, size: Size, { k, x, y }: Zoom = { k: 1, x: 0, y: 0 }): GeoProjection {
  const projection = fitted(extent, size);
  const [left, top] = projection.translate();
  return (
    projection
      .scale(k * projection.scale())
      .translate([k * left + x, k * top + y])
      // Clipped just outside the sheet, where the cut edges of the land do not show.
      .clipExtent(inset(size, -2))
  );
}

/** Where a place lies on the sheet, if it does. Calling the projection itself would ignore its clipping. */
export function locator(projection: GeoProjection): (lonDeg: number, latDeg: number) => Point | undefined {
  let found: Point | undefined;
  const ignore = (): void => undefined;
  const stream = projection.stream({
    point: (x, y) => void (found = [x, y]),
    lineStart: ignore,
    lineEnd: ignore,
    polygonStart: ignore,
    polygonEnd: ignore,
  });
  return (lonDeg, latDeg) => {
    found = undefined;
    stream.point(lonDeg, latDeg);
    return found;
  };
}

/** The longitude and latitude at a pixel, if it is on the Earth. */
export function placeAt(projection: GeoProjection, [x, y]: Point): Point | undefined {
  const place = projection.invert?.([x, y]);
  const back = place && locator(projection)(...place);
  return back && Math.hypot(back[0] - x, back[1] - y) < 1 ? place : undefined;
}
