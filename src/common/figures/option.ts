// A figure as ECharts wants it.
import { median, minIndex, pairs, range, sort } from 'd3-array';
import { BarChart, HeatmapChart, LineChart, ScatterChart } from 'echarts/charts';
import {
  GridComponent,
  LegendComponent,
  TitleComponent,
  TooltipComponent,
  VisualMapComponent,
} from 'echarts/components';
import { use, type EChartsCoreOption } from 'echarts/core';
import { HOUR_MS } from '../../engine/constants.ts';
import { brief } from '../format.ts';
import { colourScale } from '../map/colour-scale.ts';
import { DARK, FONT, type Palette } from '../palette.ts';
import { axisTitle, seriesShown, type Axis, type ColourCells, type Figure, type Series } from './figure.ts';
import { tickLabel, timeTicks } from './time-ticks.ts';
import { tooltipOf } from './tooltip.ts';

use([BarChart, HeatmapChart, LineChart, ScatterChart]);
use([GridComponent, LegendComponent, TitleComponent, TooltipComponent, VisualMapComponent]);

const TIME_LABEL_PX = 52;
const MOST_POINTS_WITH_SYMBOLS = 30;
/** So that lines differ by more than colour. */
const SYMBOLS = ['circle', 'rect', 'triangle', 'diamond'];
const DASH = 'path://M0 0h15v1.5H0z';
const CROSS = 'path://M1 0L5 4L9 0L10 1L6 5L10 9L9 10L5 6L1 10L0 9L4 5L0 1Z';

const textOf = (palette: Palette) => ({ color: palette.muted, fontSize: 11 });

function axisOption(axis: Axis, isVertical: boolean, palette: Palette) {
  const { min, max, step: interval, tight: scale, bare, downward: inverse } = axis;
  const ends = bare && { showMinLabel: false, showMaxLabel: false };
  return {
    ...{ type: 'value', min, max, interval, scale, inverse, splitNumber: 4 },
    name: axisTitle(axis),
    nameLocation: 'middle',
    nameGap: isVertical ? 8 : 19,
    nameTextStyle: textOf(palette),
    axisLine: { show: !isVertical, onZero: false, lineStyle: { color: palette.coast } },
    axisTick: { show: !isVertical, length: 3 },
    splitLine: { show: isVertical, lineStyle: { color: palette.border } },
    axisLabel: {
      ...textOf(palette),
      ...ends,
      hideOverlap: true,
      margin: 5,
      formatter: (value: number) => brief(value, 7),
    },
  };
}

/** Every chart against time has half a step to spare at each end, as bars need, so that they line up. */
function timeAxisOption(axis: Axis, series: readonly Series[], widthPx: number, palette: Palette) {
  const times = sort(new Set(series.flatMap(({ data }) => data.map(([timeMs]) => timeMs))));
  const spacingMs = median(pairs(times, (a, b) => b - a)) ?? 12 * HOUR_MS;
  const [min, max] = [times[0] - spacingMs / 2, times[times.length - 1] + spacingMs / 2];
  const customValues = timeTicks(min, max, (widthPx - 70) / TIME_LABEL_PX, spacingMs);
  const option = axisOption({ ...axis, min, max }, false, palette);
  return {
    ...option,
    containShape: false,
    axisTick: { ...option.axisTick, customValues },
    axisLabel: { ...option.axisLabel, customValues, formatter: tickLabel },
  };
}

function seriesOption(series: Series, place: number, { upright }: Figure, palette: Palette) {
  const { name, legend = name, colour, style = 'line', data } = series;
  const common = { name: legend, data, color: palette[colour], encode: upright ? { x: 1, y: 0 } : undefined };
  if (style === 'bars') return { ...common, type: 'bar', stack: 'all', barCategoryGap: '12%', barMaxWidth: 36 };
  if (style === 'dots' || style === 'crosses') {
    const isCrowd = data.length > 100;
    return {
      ...common,
      type: 'scatter',
      symbol: style === 'dots' ? 'circle' : CROSS,
      symbolSize: style === 'dots' ? (isCrowd ? 3.5 : 6) : 7,
      itemStyle: { opacity: isCrowd && style === 'dots' ? 0.5 : 0.9 },
      progressive: 0,
    };
  }
  const isBare = style === 'faint' || style === 'rule';
  return {
    ...common,
    type: 'line',
    symbol: isBare && data.length > 1 ? 'none' : SYMBOLS[place % SYMBOLS.length],
    symbolSize: 5,
    showSymbol: data.filter(([, y]) => y !== null).length <= MOST_POINTS_WITH_SYMBOLS,
    // Soundings come at every other cycle.
    connectNulls: true,
    emphasis: { disabled: true },
    lineStyle: {
      width: { faint: 0.8, rule: 1.2 }[style as string] ?? 1.6,
      opacity: style === 'faint' ? 0.55 : 1,
      type: style === 'dashed' ? [5, 3] : 'solid',
    },
  };
}

function cellsOption({ x, y }: Figure, cells: ColourCells, palette: Palette) {
  const { edges, colours } = colourScale('size', cells.values, palette === DARK, 1);
  const category = (axis: Axis, isVertical: boolean, values: readonly number[]) => {
    const option = axisOption(axis, isVertical, palette);
    const { min = 0, max = 0, step } = axis;
    // With a step, the cells nearest its round values carry those as their labels.
    const labelled =
      step && range(min, max + step, step).map((round) => minIndex(values, (value) => Math.abs(value - round)));
    const interval = labelled ? (place: number) => labelled.includes(place) : 'auto';
    const formatter = (value: string): string =>
      brief(step ? step * Math.round(Number(value) / step) : Number(value), 2);
    const axisLabel = { ...option.axisLabel, interval, formatter };
    const axisTick = { ...option.axisTick, alignWithLabel: true };
    return {
      ...option,
      type: 'category',
      data: values,
      min: undefined,
      max: undefined,
      interval: undefined,
      axisLabel,
      axisTick,
    };
  };
  const columns = cells.x.length;
  const [min, max] = [edges[0], edges[edges.length - 1]];
  return {
    xAxis: category(x, false, cells.x),
    yAxis: category(y, true, cells.y),
    visualMap: {
      min,
      max,
      orient: 'horizontal',
      top: 0,
      right: 0,
      padding: 2,
      itemWidth: 9,
      itemHeight: 110,
      hoverLink: false,
      text: [`${brief(max)} ${cells.units}`, brief(min)],
      textStyle: textOf(palette),
      inRange: { color: colours },
    },
    series: [
      {
        type: 'heatmap',
        progressive: 0,
        data: cells.values.map((value, n) => [n % columns, Math.floor(n / columns), value]),
      },
    ],
  };
}

/** A picture that stands alone has its `heading` above it. */
export function chartOption(figure: Figure, palette: Palette, widthPx: number, heading?: string): EChartsCoreOption {
  const series = seriesShown(figure);
  const top = heading ? 34 : 0;
  const along = figure.x.time
    ? timeAxisOption(figure.x, series, widthPx, palette)
    : axisOption(figure.x, Boolean(figure.upright), palette);
  const entries = new Map(
    series.map(({ name, legend = name, style }) => [legend, style === 'rule' || style === 'faint' ? DASH : undefined]),
  );
  entries.delete('');
  const across = axisOption(figure.y, !figure.upright, palette);
  const option = {
    useUTC: true,
    animation: false,
    textStyle: { fontFamily: FONT },
    title: { show: Boolean(heading), text: heading, left: 6, top: 4, textStyle: { color: palette.text, fontSize: 14 } },
    grid: {
      left: 4,
      right: 8,
      top: top + (series.length > 1 || figure.cells ? 22 : 6),
      bottom: 0,
      outerBoundsMode: 'same',
      outerBoundsContain: 'all',
    },
    legend: {
      type: 'scroll',
      show: series.length > 1,
      data: [...entries].map(([name, icon]) => ({ name, icon })),
      top,
      right: 4,
      padding: 2,
      itemGap: widthPx < 340 ? 6 : 10,
      itemWidth: 15,
      itemHeight: 7,
      pageIconSize: 9,
      pageIconColor: palette.text,
      pageTextStyle: textOf(palette),
      inactiveColor: palette.coast,
      textStyle: { ...textOf(palette), color: palette.text },
    },
    tooltip: tooltipOf(figure, series, palette),
  };
  if (figure.cells) {
    const cells = cellsOption(figure, figure.cells, palette);
    return { ...option, ...cells, visualMap: { ...cells.visualMap, top } };
  }
  return {
    ...option,
    xAxis: figure.upright ? across : along,
    yAxis: figure.upright ? along : across,
    series: series.map((one, place) => seriesOption(one, place, figure, palette)),
  };
}
