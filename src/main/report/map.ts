// The report's weather chart, in SVG.
import { geoPath } from 'd3-geo';
import { brief, decimal } from '../../common/format.ts';
import { html, type Html } from '../../common/html.ts';
import { bandOf, colourScale, ticksOf, type ColourScale } from '../../common/map/colour-scale.ts';
import { COARSE_EARTH } from '../../common/map/earth.ts';
import { pressureChart, type ChartLabel } from '../../common/map/isobars.ts';
import { markRadiusPx, MARKS_COVERED, placeMarks, type PlacedMark } from '../../common/map/marks.ts';
import { projectionOf, regionOf, SPHERE } from '../../common/map/projection.ts';
import { latticeOf } from '../../common/map/sample.ts';
import { LIGHT } from '../../common/palette.ts';
import type { GlobalField, HeightGaps } from '../../common/plotted.ts';

const SIZE = { width: 1040, height: 540 };
const BAR_PX = 240;

const px = (value: number): string => value.toFixed(1);

function labelPart({ x, y, hpa, letter }: ChartLabel): Html {
  const text = (words: string | number, dy: number, style = ''): Html =>
    html`<text x="${px(x)}" y="${px(y + dy)}" style="${style}">${words}</text>`;
  if (!letter) return text(hpa, 4);
  const colour = letter === 'H' ? LIGHT.analysis : LIGHT.danger;
  return html`${text(letter, 6, `font-size:18px;font-weight:700;fill:${colour}`)}${text(hpa, 19)}`;
}

function markPart({ x, y, kind, value }: PlacedMark, name: string, radius: number, scale: ColourScale): Html {
  const title = html`<title>${name}: ${kind}, O−B ${decimal(value)} hPa</title>`;
  const [corner, side] = [`${px(x - radius)} ${px(y - radius)}`, px(2 * radius)];
  if (kind === 'rejected')
    return html`<path d="M${corner}l${side} ${side}m0 -${side}l-${side} ${side}" stroke-width="1.2">${title}</path>`;
  const fill = scale.colours[bandOf(scale, value ?? 0)];
  if (kind === 'monitored')
    return html`<path d="M${corner}h${side}v${side}h-${side}z" fill="${fill}" stroke-width="1">${title}</path>`;
  return html`<circle cx="${px(x)}" cy="${px(y)}" r="${px(radius)}" fill="${fill}">${title}</circle>`;
}

function legendPart(scale: ColourScale): Html {
  const { edges, colours } = scale;
  const at = (value: number): number => 70 + (BAR_PX * (value - edges[0])) / (edges[edges.length - 1] - edges[0]);
  const bands = colours.map(
    (colour, n) =>
      html`<rect
        x="${px(at(edges[n]))}"
        y="2"
        width="${px(BAR_PX / colours.length + 0.5)}"
        height="10"
        fill="${colour}"
      />`,
  );
  const ticks = ticksOf(scale, 5).map(
    (value) => html`<text x="${px(at(value))}" y="25" text-anchor="middle">${brief(value)}</text>`,
  );
  return html`<svg width="600" height="28" font-size="11">
    <text y="11">O−B (hPa)</text>
    ${bands}${ticks}
    <text x="340" y="11">● assimilated ■ monitored ✕ rejected</text>
  </svg>`;
}

export function mapPart(title: string, seaLevelHpa: GlobalField, reports: HeightGaps | null): Html {
  const projection = projectionOf((reports && regionOf(reports)) ?? 'globe', SIZE);
  const path = geoPath(projection).digits(1);
  const { stepHpa, isobars, labels } = pressureChart(seaLevelHpa, projection, latticeOf(projection, SIZE));
  const lines = isobars.map(
    ({ bold, points }) =>
      html`<polyline points="${points.flat().map(px).join(' ')}" stroke-width="${bold ? 1.4 : 0.7}" />`,
  );
  const marks = reports ? placeMarks({ ...reports, value: reports.omb }, projection) : [];
  const scale = colourScale(
    'diverging',
    marks.map(({ kind, value }) => (kind === 'rejected' ? null : value)),
    false,
    MARKS_COVERED,
  );
  const radius = markRadiusPx(SIZE, marks.length);
  return html`<figure>
    <h3>${title}</h3>
    <svg
      viewBox="0 0 ${SIZE.width} ${SIZE.height}"
      width="${SIZE.width}"
      height="${SIZE.height}"
      role="img"
      aria-label="${title}"
    >
      <clipPath id="outline"><path d="${path(SPHERE) ?? ''}" /></clipPath>
      <g clip-path="url(#outline)">
        <rect width="100%" height="100%" fill="${LIGHT.sea}" />
        <path d="${path(COARSE_EARTH.land) ?? ''}" fill="${LIGHT.land}" stroke="${LIGHT.coast}" stroke-width="0.8" />
        <g fill="none" stroke="${LIGHT.isobar}">${lines}</g>
        <g stroke="${LIGHT.text}" stroke-width="0.4">
          ${marks.map((mark) => markPart(mark, reports?.station[mark.index] ?? '', radius, scale))}
        </g>
        <g
          font-size="11"
          text-anchor="middle"
          fill="${LIGHT.text}"
          stroke="${LIGHT.sea}"
          stroke-width="3"
          paint-order="stroke"
        >
          ${labels.map(labelPart)}
        </g>
      </g>
    </svg>
    ${marks.length > 0 && legendPart(scale)}
    <figcaption>Isobars of the analysis mean every ${stepHpa} hPa. Coastlines are Natural Earth's.</figcaption>
  </figure>`;
}
