import type { ColourScale } from '../../common/map/colour-scale.ts';
import { markRadiusPx, type MarkKind, type PlacedMark } from '../../common/map/marks.ts';
import { colourOf, sheetOn, type Sheet } from './draw.ts';

export function drawMark(
  { context, palette }: Sheet,
  kind: MarkKind,
  x: number,
  y: number,
  radius: number,
  fill: string,
): void {
  context.beginPath();
  if (kind === 'rejected') {
    const arm = Math.max(2.5, radius);
    for (const reach of [-arm, arm]) {
      context.moveTo(x - arm, y - reach);
      context.lineTo(x + arm, y + reach);
    }
    // The halo keeps a cross readable on top of a mark of its own tone.
    Object.assign(context, { strokeStyle: palette.sea, lineWidth: 3, lineCap: 'square' });
    context.stroke();
    Object.assign(context, { strokeStyle: palette.text, lineWidth: 1.1 });
  } else {
    if (kind === 'monitored') context.rect(x - radius, y - radius, 2 * radius, 2 * radius);
    else context.arc(x, y, radius, 0, 2 * Math.PI);
    context.fillStyle = fill;
    context.fill();
    Object.assign(context, { strokeStyle: palette.isobar, lineWidth: kind === 'monitored' ? 1 : 0.18 * radius });
  }
  context.stroke();
}

/** Each shape and colour is drawn once and then stamped, which is several times as fast as tracing every mark. */
export function drawMarks(sheet: Sheet, marks: readonly PlacedMark[], scale: ColourScale | undefined): void {
  const { context, size, palette } = sheet;
  const radius = markRadiusPx(size, marks.length);
  const ratio = context.getTransform().a;
  const half = Math.ceil(Math.max(2.5, radius) + 2.5);
  const stamps = new Map<string, HTMLCanvasElement>();
  context.resetTransform();
  for (const { x, y, kind, value } of marks) {
    const fill = scale && value !== null ? colourOf(scale, value) : palette.accent;
    let stamp = stamps.get(kind + fill);
    if (!stamp) {
      stamps.set(kind + fill, (stamp = document.createElement('canvas')));
      drawMark(sheetOn(stamp, { width: 2 * half, height: 2 * half }, palette, ratio), kind, half, half, radius, fill);
    }
    context.drawImage(stamp, Math.round(ratio * (x - half)), Math.round(ratio * (y - half)));
  }
}
