// The map's layers, each drawn on a canvas whose unit is the CSS pixel.
import { geoGraticule, geoPath, type GeoPermissibleObjects, type GeoProjection } from 'd3-geo';
import { feature } from 'topojson-client';
import atlas from 'world-atlas/land-110m.json';
import type { Size } from '../size.ts';
import type { Palette } from '../theme.ts';
import type { Isobar } from './isobars.ts';
import { divergingColour, type Mark } from './marks.ts';
import type { Point } from './projection.ts';

export interface Sheet {
  readonly context: CanvasRenderingContext2D;
  readonly size: Size;
  readonly palette: Palette;
}

const topology = atlas as unknown as Parameters<typeof feature>[0];
const LAND = feature(topology, topology.objects.land);
const GRATICULE = geoGraticule().step([30, 30])();
const SPHERE = { type: 'Sphere' } as const;

const BOLD_EVERY_HPA = 20;
const SHORTEST_LABELLED_POINTS = 30;
const LABEL_GAP_PX = 52;
const SAME_LABEL_GAP_PX = 320;

/** Sea, land and graticule. Later layers stay inside the globe's outline. */
export function drawEarth({ context, palette }: Sheet, projection: GeoProjection): void {
  const paint = (shape: GeoPermissibleObjects, stroke: string, fill = 'transparent'): void => {
    context.beginPath();
    geoPath(projection, context)(shape);
    Object.assign(context, { fillStyle: fill, strokeStyle: stroke, lineWidth: 0.8 });
    context.fill();
    context.stroke();
  };
  paint(SPHERE, palette.coast, palette.sea);
  context.clip();
  paint(GRATICULE, palette.border);
  paint(LAND, palette.coast, palette.land);
}

export function drawIsobars({ context, palette }: Sheet, isobars: readonly Isobar[]): void {
  context.strokeStyle = palette.isobar;
  for (const { hpa, points } of isobars) {
    context.lineWidth = hpa % BOLD_EVERY_HPA ? 0.7 : 1.4;
    context.beginPath();
    for (const [x, y] of points) context.lineTo(x, y);
    context.stroke();
  }
}

/** Labels go where an isobar runs level, clear of each other and of the map's edge. */
export function labelIsobars(
  { context, palette, size }: Sheet,
  isobars: readonly Isobar[],
  projection: GeoProjection,
): void {
  const outline = new Path2D(geoPath(projection)(SPHERE) ?? '');
  const { a: ratio } = context.getTransform();
  const isInside = ([x, y]: Point): boolean =>
    x > 0 && y > 0 && x < size.width && y < size.height && context.isPointInPath(outline, ratio * x, ratio * y);
  const placed: { x: number; y: number; hpa: number }[] = [];
  Object.assign(context, { font: '11px system-ui, sans-serif', textAlign: 'center', textBaseline: 'middle' });
  Object.assign(context, { fillStyle: palette.text, strokeStyle: palette.sea, lineWidth: 3.5, lineJoin: 'round' });
  for (const { hpa, points } of isobars) {
    if (points.length < SHORTEST_LABELLED_POINTS) continue;
    for (let n = 2; n < points.length - 2; n += 2) {
      const [[x0, y0], [x, y], [x1, y1]] = [points[n - 2], points[n], points[n + 2]];
      if (Math.abs(y1 - y0) > 0.3 * Math.abs(x1 - x0)) continue;
      const isCrowded = placed.some(
        (other) => Math.hypot(other.x - x, other.y - y) < (other.hpa === hpa ? SAME_LABEL_GAP_PX : LABEL_GAP_PX),
      );
      if (isCrowded || ![-18, 18].every((dx) => isInside([x + dx, y - 8]) && isInside([x + dx, y + 8]))) continue;
      placed.push({ x, y, hpa });
      context.strokeText(String(hpa), x, y);
      context.fillText(String(hpa), x, y);
    }
  }
}

export function drawMarks({ context, palette, size }: Sheet, marks: readonly Mark[], limitHpa: number): void {
  // A dense network gets smaller marks, so that the isobars show through.
  const radius = Math.min(5, Math.max(2, 0.17 * Math.sqrt((size.width * size.height) / marks.length)));
  for (const { x, y, kind, station } of marks) {
    context.beginPath();
    if (kind === 'rejected') {
      for (const reach of [-radius, radius]) {
        context.moveTo(x - radius, y - reach);
        context.lineTo(x + radius, y + reach);
      }
      // The halo keeps a cross readable on top of a mark of its own tone.
      Object.assign(context, { strokeStyle: palette.sea, lineWidth: 3, lineCap: 'square' });
      context.stroke();
      Object.assign(context, { strokeStyle: palette.text, lineWidth: 1.1 });
    } else {
      if (kind === 'monitored') context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
      else context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fillStyle = divergingColour((station.ombHpa ?? 0) / limitHpa);
      context.fill();
      Object.assign(context, { strokeStyle: '#20262c', lineWidth: kind === 'monitored' ? 1.1 : 0.4 });
    }
    context.stroke();
  }
}
