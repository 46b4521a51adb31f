import { isNumber } from '../../common/format.ts';
import type { ColourScale } from '../../common/map/colour-scale.ts';
import { markRadiusPx, type MarkKind, type PlacedMark } from '../../common/map/marks.ts';
import { colourOf, sheetOn, type Sheet } from './draw.ts';

const SHORTEST_ARM_PX = 2.5;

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
    const arm = Math.max(SHORTEST_ARM_PX, radius);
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

/** Lays one picture over another, both with straight alpha. The stamp's corner goes to `left` and `top`. */
function press(image: ImageData, stamp: ImageData, left: number, top: number): void {
  const [below, above, side, { width, height }] = [image.data, stamp.data, stamp.width, image];
  for (let y = Math.max(0, -top); y < Math.min(side, height - top); y++) {
    for (let x = Math.max(0, -left); x < Math.min(side, width - left); x++) {
      const from = 4 * (y * side + x);
      const alpha = above[from + 3];
      if (!alpha) continue;
      const to = 4 * ((top + y) * width + left + x);
      const total = alpha + below[to + 3] * (1 - alpha / 255);
      for (let channel = 0; channel < 3; channel++)
        below[to + channel] += (above[from + channel] - below[to + channel]) * (alpha / total);
      below[to + 3] = total;
    }
  }
}

/** Each shape and colour is drawn once and then stamped. A call to the canvas for each of 20,000 marks is too slow. */
export function drawMarks(sheet: Sheet, marks: readonly PlacedMark[], scale: ColourScale | undefined): void {
  if (!marks.length) return;
  const { context, size, palette } = sheet;
  const radius = markRadiusPx(size, marks.length);
  const ratio = context.getTransform().a;
  const stampOf = (kind: MarkKind, fill: string): ImageData => {
    const half = Math.ceil(kind === 'rejected' ? Math.max(SHORTEST_ARM_PX, radius) + 2.2 : radius + 0.5);
    const small = sheetOn(document.createElement('canvas'), { width: 2 * half, height: 2 * half }, palette, ratio);
    drawMark(small, kind, half, half, radius, fill);
    return small.context.getImageData(0, 0, small.context.canvas.width, small.context.canvas.height);
  };
  const stamps: Record<MarkKind, Record<string, ImageData>> = { assimilated: {}, monitored: {}, rejected: {} };
  const image = new ImageData(context.canvas.width, context.canvas.height);
  for (const { x, y, kind, value } of marks) {
    const fill = scale && isNumber(value) && kind !== 'rejected' ? colourOf(scale, value) : palette.accent;
    const stamp = (stamps[kind][fill] ??= stampOf(kind, fill));
    press(image, stamp, Math.round(ratio * x - stamp.width / 2), Math.round(ratio * y - stamp.height / 2));
  }
  context.putImageData(image, 0, 0);
}
