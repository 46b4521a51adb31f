// The key under a map. It is drawn rather than laid out, so that a saved picture has the very same one.
import { brief } from '../../common/format.ts';
import { ticksOf, type ColourScale } from '../../common/map/colour-scale.ts';
import type { MarkKind } from '../../common/map/marks.ts';
import { FONT } from '../../common/palette.ts';
import { drawMark } from './draw-marks.ts';
import type { Sheet } from './draw.ts';

export const LEGEND_HEIGHT_PX = 28;

export interface Legend {
  readonly bars: readonly { readonly label: string; readonly scale: ColourScale }[];
  readonly kinds: readonly MarkKind[];
  readonly note?: string;
}

const GAP_PX = 16;
const MIDDLE_PX = 8;

export function drawLegend(sheet: Sheet, { bars, kinds, note }: Legend): void {
  const { context, size, palette } = sheet;
  Object.assign(context, { font: `11px ${FONT}`, textBaseline: 'middle' });
  const widthOf = (text: string): number => context.measureText(text).width;
  const write = (text: string, x: number, y: number, fillStyle: string, textAlign = 'left'): number => {
    Object.assign(context, { fillStyle, textAlign });
    context.fillText(text, x, y);
    return widthOf(text);
  };
  // In a narrow panel the kinds of mark go on two lines, which leaves the scales room to be read.
  const labelsPx = bars.reduce((sum, { label }) => sum + widthOf(label) + 8 + GAP_PX, 0);
  const kindPx = (kind: MarkKind): number => widthOf(kind) + 22;
  const inLinePx = kinds.reduce((sum, kind) => sum + kindPx(kind), 0);
  const isNarrow = size.width - labelsPx - inLinePx < 150 * bars.length;
  const lines = isNarrow ? [kinds.slice(0, 1), kinds.slice(1)] : [kinds];
  const kindsPx = Math.max(...lines.map((line) => line.reduce((sum, kind) => sum + kindPx(kind), 0)));
  const barPx = Math.min(320, (size.width - labelsPx - kindsPx) / bars.length);

  let x = 0;
  for (const { label, scale } of bars) {
    const left = x + write(label, x, MIDDLE_PX, palette.text) + 8;
    const { edges, colours } = scale;
    const at = (value: number): number =>
      Math.round(left + (barPx * (value - edges[0])) / (edges[edges.length - 1] - edges[0]));
    colours.forEach((colour, band) => {
      context.fillStyle = colour;
      context.fillRect(at(edges[band]), MIDDLE_PX - 5, at(edges[band + 1]) - at(edges[band]), 10);
    });
    Object.assign(context, { strokeStyle: palette.border, lineWidth: 1 });
    context.strokeRect(at(edges[0]) - 0.5, MIDDLE_PX - 5.5, Math.round(barPx) + 1, 11);
    for (const tick of ticksOf(scale, Math.max(2, barPx / 60))) {
      write(brief(tick), at(tick), MIDDLE_PX + 14, palette.muted, 'center');
      context.fillRect(at(tick), MIDDLE_PX + 5, 1, 3);
    }
    x = left + barPx + GAP_PX;
  }
  lines.forEach((line, row) => {
    let left = x;
    for (const kind of line) {
      drawMark(sheet, kind, left + 4, MIDDLE_PX + 13 * row, 3.5, palette.coast);
      write(kind, left + 12, MIDDLE_PX + 13 * row, palette.text);
      left += kindPx(kind);
    }
  });
  if (!note) return;
  const fitsBeside = x + kindsPx + widthOf(note) < size.width;
  if (fitsBeside) write(note, size.width, MIDDLE_PX, palette.muted, 'right');
  else if (!isNarrow && x + widthOf(note) < size.width) write(note, x, MIDDLE_PX + 14, palette.muted);
}
