// The stations on the canvas: where each lies, and its colour.
import type { GeoProjection } from 'd3-geo';
import { interpolateRdBu } from 'd3-scale-chromatic';
import type { StationMark } from '../../main/service/contract.ts';
import type { Size } from '../size.ts';

export type MarkKind = 'assimilated' | 'monitored' | 'rejected';

export interface Mark {
  readonly x: number;
  readonly y: number;
  readonly kind: MarkKind;
  readonly station: StationMark;
}

/** From the bottom to the top: the rarer kinds must not be buried. */
const KINDS: MarkKind[] = ['assimilated', 'monitored', 'rejected'];
const LIMITS_HPA = [1, 2, 4, 6, 10, 20, 40];
const UNSATURATED_SHARE = 0.95;
const REACH_PX = 9;

const kindOf = ({ fate }: StationMark): MarkKind =>
  fate === 'assimilated' || fate === 'monitored' ? fate : 'rejected';

/** The stations that fall on the canvas, in the order of drawing. */
export function placeMarks(stations: readonly StationMark[], projection: GeoProjection, size: Size): Mark[] {
  const departure = ({ station }: Mark): number => Math.abs(station.ombHpa ?? 0);
  return stations
    .map((station) => {
      const [x, y] = projection([station.lonDeg, station.latDeg]) ?? [NaN, NaN];
      return { x, y, kind: kindOf(station), station };
    })
    .filter(({ x, y }) => x >= 0 && x <= size.width && y >= 0 && y <= size.height)
    .sort((a, b) => KINDS.indexOf(a.kind) - KINDS.indexOf(b.kind) || departure(a) - departure(b));
}

/** The nearest mark within the pointer's reach; of two in one place, the upper. */
export function markAt(marks: readonly Mark[], x: number, y: number): Mark | undefined {
  let nearest: Mark | undefined;
  let least = REACH_PX;
  for (const mark of marks) {
    const distance = Math.hypot(mark.x - x, mark.y - y);
    if (distance <= least) [nearest, least] = [mark, distance];
  }
  return nearest;
}

/** The round O−B at which the colours end, such that few accepted reports lie beyond it. */
export function colourLimitHpa(stations: readonly StationMark[]): number {
  const sizes = stations.filter((mark) => kindOf(mark) !== 'rejected').map(({ ombHpa }) => Math.abs(ombHpa ?? 0));
  const covers = (limit: number): boolean =>
    sizes.filter((size) => size <= limit).length >= UNSATURATED_SHARE * sizes.length;
  return LIMITS_HPA.find(covers) ?? Math.max(...LIMITS_HPA);
}

/** ColorBrewer's blue to red for −1 to 1, without the darkest ends, which would vanish on a dark map. */
export const divergingColour = (share: number): string =>
  interpolateRdBu(0.5 - 0.42 * Math.min(1, Math.max(-1, share)));
