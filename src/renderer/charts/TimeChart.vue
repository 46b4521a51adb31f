<script setup lang="ts">
import { LineChart } from 'echarts/charts';
import { GridComponent, LegendComponent, MarkLineComponent, TooltipComponent } from 'echarts/components';
import { init, use, type ECharts } from 'echarts/core';
import { SVGRenderer } from 'echarts/renderers';
import { onBeforeUnmount, useTemplateRef, watchPostEffect } from 'vue';
import { useSize } from '../size.ts';
import { palette } from '../theme.ts';
import type { Line } from './history.ts';
import { timeOption } from './time-option.ts';

use([LineChart, GridComponent, LegendComponent, MarkLineComponent, TooltipComponent, SVGRenderer]);

const { lines, markedMs } = defineProps<{ lines: Line[]; markedMs: number }>();
const emit = defineEmits<{ pick: [timeMs: number] }>();

const element = useTemplateRef('element');
const size = useSize(element);
let chart: ECharts | undefined;

watchPostEffect(() => {
  if (!size.value.width || !size.value.height) return;
  chart ??= init(element.value, null, { renderer: 'svg' });
  chart.resize(size.value);
  // Merging the rest keeps the lines that the user has hidden; a merged axis would keep its old limits.
  chart.setOption(timeOption(lines, markedMs, palette.value), { replaceMerge: ['series', 'xAxis'] });
});
onBeforeUnmount(() => chart?.dispose());

function pick({ clientX, clientY }: MouseEvent): void {
  if (!chart) return;
  const { left, top } = chart.getDom().getBoundingClientRect();
  const pixel = [clientX - left, clientY - top];
  if (chart.containPixel('grid', pixel)) emit('pick', chart.convertFromPixel('grid', pixel)[0]);
}
</script>

<template>
  <div ref="element" class="chart" @click="pick" />
</template>

<style scoped>
.chart {
  height: 100%;
  overflow: hidden;
}
</style>
