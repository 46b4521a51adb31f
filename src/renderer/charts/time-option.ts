import type { LineSeriesOption } from 'echarts/charts';
import type { GridComponentOption, LegendComponentOption, TooltipComponentOption } from 'echarts/components';
import type { ComposeOption } from 'echarts/core';
import { decimal, utc } from '../format.ts';
import type { Palette } from '../theme.ts';
import type { Line } from './history.ts';

type Option = ComposeOption<LineSeriesOption | GridComponentOption | LegendComponentOption | TooltipComponentOption>;

const HOUR_MS = 3_600_000;
const MOST_POINTS_WITH_SYMBOLS = 24;
/** So that the lines differ by more than colour. */
const SYMBOLS = { background: 'circle', analysis: 'rect', spread: 'triangle' };

/** Lines in hPa against time, with a rule at the cycle on display. */
export function timeOption(lines: readonly Line[], markedMs: number, palette: Palette): Option {
  const text = { color: palette.muted, fontSize: 11 };
  const { points } = lines[0];
  // ECharts would stretch a lone time over two days.
  const margin = points.length === 1 ? { min: points[0][0] - 6 * HOUR_MS, max: points[0][0] + 6 * HOUR_MS } : {};
  return {
    useUTC: true,
    animation: false,
    textStyle: { fontFamily: 'system-ui, sans-serif' },
    grid: { left: 40, right: 20, top: 28, bottom: 36 },
    legend: { top: 0, right: 0, padding: 2, itemWidth: 20, itemHeight: 7, textStyle: { ...text, color: palette.text } },
    tooltip: {
      trigger: 'axis',
      confine: true,
      backgroundColor: palette.panel,
      borderColor: palette.border,
      textStyle: { color: palette.text, fontSize: 12 },
      axisPointer: { label: { formatter: ({ value }) => utc(Number(value)) } },
      valueFormatter: (value) => (typeof value === 'number' ? `${decimal(value)} hPa` : decimal(null)),
    },
    xAxis: {
      type: 'time',
      ...margin,
      name: 'Analysis time (UTC)',
      nameLocation: 'middle',
      nameGap: 22,
      nameTextStyle: text,
      splitNumber: 4,
      minInterval: HOUR_MS,
      axisLine: { lineStyle: { color: palette.coast } },
      axisLabel: {
        ...text,
        hideOverlap: true,
        formatter: { year: '{d} {MMM}', month: '{d} {MMM}', day: '{d} {MMM}', hour: '{HH}:{mm}' },
      },
    },
    yAxis: {
      type: 'value',
      name: 'RMS (hPa)',
      nameLocation: 'middle',
      nameGap: 26,
      nameTextStyle: text,
      min: 0,
      splitNumber: 4,
      axisLabel: text,
      splitLine: { lineStyle: { color: palette.border } },
    },
    series: lines.map(({ name, colour, points }) => ({
      type: 'line',
      name,
      data: points,
      color: palette[colour],
      symbol: SYMBOLS[colour],
      symbolSize: 6,
      showSymbol: points.length <= MOST_POINTS_WITH_SYMBOLS,
      lineStyle: { width: 1.6, type: colour === 'spread' ? 'dashed' : 'solid' },
      markLine: {
        silent: true,
        symbol: 'none',
        label: { show: false },
        lineStyle: { color: palette.coast, type: 'solid', width: 1 },
        data: [{ xAxis: markedMs }],
      },
    })),
  };
}
