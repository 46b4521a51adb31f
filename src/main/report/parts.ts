// Charts and tables for a page without scripts.
import { init, use } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { isEmpty, type Figure } from '../../common/figures/figure.ts';
import { chartOption } from '../../common/figures/option.ts';
import { html, Html } from '../../common/html.ts';
import { LIGHT } from '../../common/palette.ts';
import type { Table } from '../../common/tables.ts';

use(SVGRenderer);

const WIDTH_PX = 500;

/** ECharts escapes the text that it puts in an SVG. */
export function chartPart(figure: Figure): Html | undefined {
  if (isEmpty(figure)) return undefined;
  const chart = init(null, null, { renderer: 'svg', ssr: true, width: WIDTH_PX, height: 240 });
  chart.setOption(chartOption(figure, LIGHT, WIDTH_PX));
  const svg = new Html(chart.renderToSVGString());
  chart.dispose();
  return html`<figure>
    <h3>${figure.title}</h3>
    ${svg}
    <figcaption>${figure.help}</figcaption>
  </figure>`;
}

export const chartsPart = (figures: readonly Figure[]): Html =>
  html`<div class="charts">${figures.map(chartPart)}</div>`;

export function tablePart(title: string, { head, rows, words = 1 }: Table): Html | undefined {
  if (!rows.length) return undefined;
  const align = (column: number): string => (column < words ? 'word' : 'number');
  const line = (cells: readonly string[]): Html =>
    html`<tr>
      ${cells.map((cell, n) => html`<td class="${align(n)}">${cell}</td>`)}
    </tr> `;
  const headings = head.map((cell, n) => html`<th class="${align(n)}">${cell}</th>`);
  return html`<table>
    <caption>
      ${title}
    </caption>
    <thead>
      <tr>
        ${headings}
      </tr>
    </thead>
    <tbody>
      ${rows.map(line)}
    </tbody>
  </table>`;
}

export const STYLE = new Html(`
body { max-width: 1040px; margin: 0 auto; padding: 24px; background: ${LIGHT.panel}; color: ${LIGHT.text}; font: 14px/1.45 Inter, system-ui, sans-serif; }
h1 { margin: 0; font-size: 24px; }
h2 { margin: 32px 0 12px; padding-bottom: 4px; border-bottom: 1px solid ${LIGHT.border}; font-size: 17px; }
h3, caption { margin: 0 0 4px; font-size: 14px; font-weight: 600; text-align: left; }
p { margin: 4px 0; }
figure { margin: 0; break-inside: avoid; }
figcaption, .muted, th { color: ${LIGHT.muted}; font-size: 12px; font-weight: normal; }
svg { max-width: 100%; height: auto; }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)); gap: 20px 32px; }
table { width: 100%; margin: 20px 0; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 8px; border-bottom: 1px solid ${LIGHT.border}; }
.word { text-align: left; overflow-wrap: anywhere; }
.number { text-align: right; }
.alert { margin: 8px 0; padding: 2px 12px; border-left: 3px solid ${LIGHT.warning}; }
.log td:not(:last-child) { white-space: nowrap; vertical-align: top; }
.alert.red { border-color: ${LIGHT.danger}; }
pre { overflow: auto; font-size: 12px; }
`);
