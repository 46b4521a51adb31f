// The map's layers, each drawn on a canvas whose unit is the CSS pixel.
import { rgb } from 'd3-color';
import { geoPath, type GeoProjection } from 'd3-geo';
import { bandOf, type ColourScale } from '../../common/map/colour-scale.ts';
import { GRATICULE, type Earth } from '../../common/map/earth.ts';
import type { ChartLabel, Isobar } from '../../common/map/isobars.ts';
import { SPHERE, type Size } from '../../common/map/projection.ts';
import { BORDER_PX, CELL_PX, type Lattice } from '../../common/map/sample.ts';
import { FONT, type Palette } from '../../common/palette.ts';

export interface Sheet {
  readonly context: CanvasRenderingContext2D;
  readonly size: Size;
  readonly palette: Palette;
}

export type Shapes = Record<'outline' | 'graticule' | keyof Earth, Path2D>;

export function shapesOf({ land, borders }: Earth, projection: GeoProjection): Shapes {
  const traced = (shape: Earth['land']): Path2D => {
    const path = new Path2D();
    geoPath(projection, path as unknown as CanvasRenderingContext2D)(shape);
    return path;
  };
  return { outline: traced(SPHERE), graticule: traced(GRATICULE), land: traced(land), borders: traced(borders) };
}

/** Sizing a canvas also clears it. */
export function sheetOn(canvas: HTMLCanvasElement, size: Size, palette: Palette, ratio = devicePixelRatio): Sheet {
  canvas.width = Math.round(size.width * ratio);
  canvas.height = Math.round(size.height * ratio);
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  context.scale(ratio, ratio);
  return { context, size, palette };
}

export function drawGround({ context, palette }: Sheet, { outline, land }: Shapes): void {
  context.fillStyle = palette.sea;
  context.fill(outline);
  context.fillStyle = palette.land;
  context.fill(land);
}

/** Every pixel finds its own band between the lattice's values, so that the bands have smooth edges. */
export function drawField(
  { context, size }: Sheet,
  shapes: Shapes,
  { columns }: Lattice,
  values: Float32Array,
  scale: ColourScale,
): void {
  const { width, height } = size;
  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  const bytes = scale.colours.flatMap((colour) => [rgb(colour).r, rgb(colour).g, rgb(colour).b, 255]);
  const colours = new Uint32Array(Uint8ClampedArray.from(bytes).buffer);
  const [lowest, step] = [scale.edges[0], scale.edges[1] - scale.edges[0]];
  const cellAt = (px: number): number => (px + 0.5 + BORDER_PX) / CELL_PX - 0.5;
  const line = new Float32Array(columns);
  for (let y = 0; y < height; y++) {
    const [first, down] = [Math.floor(cellAt(y)) * columns, cellAt(y) % 1];
    for (let i = 0; i < columns; i++)
      line[i] = (values[first + i] * (1 - down) + values[first + columns + i] * down - lowest) / step;
    for (let x = 0; x < width; x++) {
      const i = Math.floor(cellAt(x));
      const band = line[i] + (line[i + 1] - line[i]) * (cellAt(x) - i);
      pixels[y * width + x] = colours[Math.max(0, Math.min(colours.length - 1, Math.floor(band)))];
    }
  }
  const buffer = new OffscreenCanvas(width, height);
  buffer.getContext('2d')?.putImageData(image, 0, 0);
  context.clip(shapes.outline);
  context.drawImage(buffer, 0, 0);
}

export function drawCoasts({ context, palette }: Sheet, shapes: Shapes, isOverField: boolean): void {
  const stroke = (path: Path2D, lineWidth: number, globalAlpha: number): void => {
    Object.assign(context, { strokeStyle: isOverField ? palette.text : palette.coast, lineWidth, globalAlpha });
    context.stroke(path);
  };
  if (isOverField) {
    Object.assign(context, { fillStyle: palette.text, globalAlpha: 0.06 });
    context.fill(shapes.land);
  }
  stroke(shapes.graticule, 0.6, isOverField ? 0.14 : 0.3);
  stroke(shapes.borders, 0.6, isOverField ? 0.2 : 0.5);
  stroke(shapes.land, 0.8, isOverField ? 0.6 : 1);
  stroke(shapes.outline, 0.8, isOverField ? 0.5 : 1);
}

export function drawIsobars({ context, palette }: Sheet, { outline }: Shapes, isobars: readonly Isobar[]): void {
  context.clip(outline);
  context.strokeStyle = palette.isobar;
  for (const { bold, points } of isobars) {
    context.lineWidth = bold ? 1.4 : 0.8;
    context.beginPath();
    for (const [x, y] of points) context.lineTo(x, y);
    context.stroke();
  }
}

export function drawLabels({ context, palette }: Sheet, labels: readonly ChartLabel[]): void {
  Object.assign(context, {
    textAlign: 'center',
    textBaseline: 'middle',
    strokeStyle: palette.sea,
    lineWidth: 3,
    lineJoin: 'round',
  });
  const write = (text: string, x: number, y: number, font: string, fillStyle: string): void => {
    Object.assign(context, { font: `${font} ${FONT}`, fillStyle });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  };
  for (const { x, y, hpa, letter } of labels) {
    if (letter) write(letter, x, y, '700 17px', letter === 'H' ? palette.analysis : palette.danger);
    write(String(hpa), x, letter ? y + 14 : y, letter ? '600 10.5px' : '10.5px', palette.text);
  }
}

export const colourOf = (scale: ColourScale, value: number): string => scale.colours[bandOf(scale, value)];
