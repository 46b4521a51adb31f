// What the pointer shows on a chart. ECharts takes it as HTML, so every name is escaped.
import { brief, utc } from '../format.ts';
import { html, type Html } from '../html.ts';
import type { Palette } from '../palette.ts';
import type { Axis, Figure, Series } from './figure.ts';

interface Hit {
  readonly seriesIndex: number;
  readonly dataIndex: number;
}

const MOST_ROWS = 8;

const valueOn = ({ time, units }: Axis, value: number | null): string =>
  time ? utc(value ?? 0) : `${brief(value, Math.abs(value ?? 0) < 100 ? 3 : 6)} ${units}`;

const row = (label: string, value: string, colour = 'transparent'): Html =>
  html`<div style="display:flex;gap:6px">
    <span style="color:${colour}">●</span>${label}<b style="margin-left:auto;padding-left:8px">${value}</b>
  </div>`;

function content({ x, y, cells }: Figure, series: readonly Series[], palette: Palette, hits: Hit[]): Html {
  const [{ seriesIndex, dataIndex }] = hits;
  if (cells) {
    const place = [
      valueOn(x, cells.x[dataIndex % cells.x.length]),
      valueOn(y, cells.y[Math.floor(dataIndex / cells.x.length)]),
    ];
    return html`${x.label} ${place[0]}, ${y.label}
    ${place[1]}${row(cells.label, valueOn(cells, cells.values[dataIndex]))}`;
  }
  const at = valueOn(x, series[seriesIndex].data[dataIndex][0]);
  const rows = hits
    .filter((hit) => series[hit.seriesIndex].legend !== '')
    .filter((hit) => hits.length <= MOST_ROWS || series[hit.seriesIndex].style !== 'faint')
    .map((hit) => {
      const { name, data, labels, colour } = series[hit.seriesIndex];
      const label = labels ? `${labels[hit.dataIndex]} · ${name}` : name;
      return row(label, valueOn(y, data[hit.dataIndex][1]), palette[colour]);
    });
  return html`${x.time ? at : `${x.label}: ${at}`}${rows}`;
}

export function tooltipOf(figure: Figure, series: readonly Series[], palette: Palette) {
  const byItem = figure.cells || (!figure.x.time && series.some(({ style }) => style === 'dots'));
  return {
    trigger: byItem ? 'item' : 'axis',
    axisPointer: { axis: figure.upright ? 'y' : 'x' },
    confine: true,
    transitionDuration: 0,
    padding: [5, 9],
    backgroundColor: palette.panel,
    borderColor: palette.border,
    textStyle: { color: palette.text, fontSize: 12 },
    formatter: (hits: Hit | Hit[]) => content(figure, series, palette, [hits].flat()).text,
  };
}
