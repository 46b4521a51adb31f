// How the sphere lies on the canvas: the whole globe, or the region that the stations cover.
import { geoCentroid, geoDistance, geoNaturalEarth1, geoStereographic, type GeoProjection } from 'd3-geo';
import type { StationMark } from '../../main/service/contract.ts';
import type { Size } from '../size.ts';

export type Point = [number, number];

/** In degrees of longitude and latitude. */
export interface Region {
  readonly centre: Point;
  readonly points: Point[];
}

/** A few far stations, such as islands or mistyped positions, must not shrink all the rest. */
const FRAMED_SHARE = 0.97;
const WIDEST_RADIUS_RAD = 1;
/** Keeps a lone station in a setting of some synoptic systems. */
const SMALLEST_RADIUS_RAD = 0.2;
const MARGIN_PX = 16;

/** Undefined for a network that needs the globe. */
export function regionOf(stations: readonly StationMark[]): Region | undefined {
  const all = stations.map(({ lonDeg, latDeg }): Point => [lonDeg, latDeg]);
  const centre = geoCentroid({ type: 'MultiPoint', coordinates: all });
  const nearest = all
    .map((point) => ({ point, radians: geoDistance(point, centre) }))
    .sort((a, b) => a.radians - b.radians)
    .slice(0, Math.ceil(FRAMED_SHARE * all.length));
  const radius = nearest.at(-1)?.radians ?? Infinity;
  return radius <= WIDEST_RADIUS_RAD ? { centre, points: nearest.map(({ point }) => point) } : undefined;
}

/** A region is stereographic, as weather charts are: it keeps the shapes of highs and lows. */
export function projectionOf(region: Region | undefined, { width, height }: Size): GeoProjection {
  const inset = (px: number): [Point, Point] => [
    [px, px],
    [width - px, height - px],
  ];
  if (!region) return geoNaturalEarth1().fitExtent(inset(2), { type: 'Sphere' });
  const projection = geoStereographic()
    .rotate([-region.centre[0], -region.centre[1]])
    .fitExtent(inset(MARGIN_PX), { type: 'MultiPoint', coordinates: region.points });
  const largestScale = Math.min(width, height) / SMALLEST_RADIUS_RAD;
  if (projection.scale() > largestScale) projection.scale(largestScale).translate([width / 2, height / 2]);
  // Clipped just outside the canvas, where the cut edges of the land do not show.
  return projection.clipExtent(inset(-2));
}
