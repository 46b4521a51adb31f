// Reports on a sheet: where each lies, in the order of drawing.
import { range } from 'd3-array';
import type { GeoProjection } from 'd3-geo';
import { locator, type MapPositions, type Size } from './projection.ts';

/** From the bottom to the top: the rarer kinds must not be buried. */
export const MARK_KINDS = ['assimilated', 'monitored', 'rejected'] as const;

export type MarkKind = (typeof MARK_KINDS)[number];

export interface Marks extends MapPositions {
  /** What gives each its colour. */
  readonly value?: readonly (number | null)[];
  readonly kind?: readonly MarkKind[];
}

/**
 * Base64 of float32: each mark's row in the feedback, kind, latitude, longitude, O−B and O−A. As lists in JSON, 20,000
 * marks take longer to send than to draw.
 */
export type PackedMarks = string;

export const PACKED_VALUES = 6;

export function unpackMarks(packed: PackedMarks) {
  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let n = 0; n < bytes.length; n++) bytes[n] = text.charCodeAt(n);
  const values = new Float32Array(bytes.buffer);
  const [row, kind, latDeg, lonDeg, omb, oma] = range(PACKED_VALUES).map((first) =>
    range(first, values.length, PACKED_VALUES).map((n) => values[n]),
  );
  return { row, kind: kind.map((code) => MARK_KINDS[code]), latDeg, lonDeg, omb, oma };
}

export interface PlacedMark {
  /** Its place in the columns. */
  readonly index: number;
  readonly x: number;
  readonly y: number;
  readonly kind: MarkKind;
  readonly value: number | null;
}

/** The share of the values that the colours of marks span. */
export const MARKS_COVERED = 0.97;

const REACH_PX = 9;

export function placeMarks({ lonDeg, latDeg, value, kind }: Marks, projection: GeoProjection): PlacedMark[] {
  const locate = locator(projection);
  const layers: Record<MarkKind, PlacedMark[]> = { assimilated: [], monitored: [], rejected: [] };
  lonDeg.forEach((lon, index) => {
    const point = locate(lon, latDeg[index]);
    if (!point) return;
    const mark = {
      index,
      x: point[0],
      y: point[1],
      kind: kind?.[index] ?? 'assimilated',
      value: value?.[index] ?? null,
    };
    layers[mark.kind].push(mark);
  });
  return MARK_KINDS.flatMap((name) => layers[name]);
}

/** A dense network gets smaller marks, so that the isobars show through. */
export const markRadiusPx = ({ width, height }: Size, count: number): number =>
  Math.min(4.5, Math.max(1.5, 0.16 * Math.sqrt((width * height) / count)));

/** The nearest mark within the pointer's reach; of two in one place, the upper. */
export function markAt(marks: readonly PlacedMark[], x: number, y: number): PlacedMark | undefined {
  let nearest: PlacedMark | undefined;
  let least = REACH_PX ** 2;
  for (const mark of marks) {
    const squared = (mark.x - x) ** 2 + (mark.y - y) ** 2;
    if (squared <= least) [nearest, least] = [mark, squared];
  }
  return nearest;
}
