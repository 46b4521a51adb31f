import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { comparisonFigure } from '../../src/common/figures/comparison.ts';
import { csvOf, figureRows } from '../../src/common/figures/csv.ts';
import { tickLabel, timeTicks } from '../../src/common/figures/time-ticks.ts';
import { tooltipOf } from '../../src/common/figures/tooltip.ts';
import { LIGHT } from '../../src/common/palette.ts';
import { chartPart } from '../../src/main/report/parts.ts';

const line = (name) => ({
  name,
  colour: 'analysis',
  data: [
    [0, -1.5],
    [1, null],
  ],
});
const figure = (...names) => ({
  title: 'T',
  x: { label: 'Gap', units: 'm' },
  y: { label: 'O−B', units: 'hPa' },
  series: names.map(line),
});

it('writes CSV with units, in which a name that looks like a formula stays text', () => {
  expect(parse(csvOf(figureRows(figure('=SUM(1,"2")'))), { bom: true })).toEqual([
    ['Series', 'Gap (m)', 'O−B (hPa)'],
    [`'=SUM(1,"2")`, '0', '-1.5'],
    [`'=SUM(1,"2")`, '1', ''],
  ]);
});

it("escapes names in a report's chart", () => {
  const { text } = chartPart(figure('</text><script>', 'b'));
  expect([text.includes('<script>'), text.includes('&lt;script&gt;')]).toEqual([false, true]);
});

it("escapes a station's name in a chart's tooltip", () => {
  const series = [{ ...line('Rejected'), labels: ['<img src=x>'] }];
  const text = tooltipOf({ ...figure(), series }, series, LIGHT).formatter({ seriesIndex: 0, dataIndex: 0 });
  expect([text.includes('<img'), text.includes('&#60;img src=x&#62;')]).toEqual([false, true]);
});

it('compares runs by time, or by cycle if they are of different years', () => {
  const run = (...days) => ({ name: 'run', cycles: days.map((day) => ({ timeMs: day * 86_400_000 })) });
  const along = (...runs) => comparisonFigure({ of: () => 1 }, runs).series.map(({ data }) => data.map(([x]) => x));
  expect(along(run(1), run(0, 1))).toEqual([[0, 86_400_000], [86_400_000]]);
  expect(along(run(900), run(0, 1))).toEqual([[1, 2], [1]]);
});

it('puts ticks at synoptic hours, in UTC', () => {
  const ticks = (hours, most) =>
    timeTicks(Date.UTC(1995, 2, 17, 21), Date.UTC(1995, 2, 18, hours), most, 6 * 3_600_000).map(tickLabel);
  expect(ticks(27, 20)).toEqual(['18 Mar', '06:00', '12:00', '18:00', '19 Mar']);
  expect(ticks(51, 3)).toEqual(['18 Mar', '19 Mar', '20 Mar']);
});
