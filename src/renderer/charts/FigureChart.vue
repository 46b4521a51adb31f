<script setup lang="ts">
import { init, use, type ECharts } from 'echarts/core';
import { CanvasRenderer } from 'echarts/renderers';
import { computed, onBeforeUnmount, ref, useTemplateRef, watch } from 'vue';
import { axisTitle, TIME_AXIS, type Figure } from '../../common/figures/figure.ts';
import { chartOption } from '../../common/figures/option.ts';
import { useSize } from '../size.ts';
import { cycle, goNear } from '../state/timeline.ts';
import { palette } from '../theme.ts';

use(CanvasRenderer);

const { figure } = defineProps<{ figure: Figure }>();

const element = useTemplateRef('element');
const size = useSize(element);
const drawings = ref(0);
let chart: ECharts | undefined;
/** The lines that the user has switched off stay off from cycle to cycle. */
let selected = {};

watch([() => figure, size, palette], ([, { width, height }], [, sizeBefore]) => {
  if (!width || !height) return;
  if (!chart) {
    chart = init(element.value, null, size.value);
    chart.on('legendselectchanged', (event) => void (selected = (event as { selected: object }).selected));
  } else if (sizeBefore !== size.value) chart.resize(size.value);
  const option = chartOption(figure, palette.value, width);
  chart.setOption({ ...option, legend: { ...(option.legend as object), selected } }, true);
  drawings.value++;
});
onBeforeUnmount(() => chart?.dispose());

const selectsCycles = computed(() => figure.x === TIME_AXIS);

/** It lies over the chart, so that a change of cycle redraws nothing. */
const cursorPx = computed(() => {
  if (!drawings.value || !selectsCycles.value || !cycle.value) return undefined;
  const x = chart?.convertToPixel({ xAxisIndex: 0 }, cycle.value.timeMs) ?? NaN;
  return chart?.containPixel('grid', [x, size.value.height / 2]) ? x : undefined;
});

function pick({ offsetX, offsetY }: MouseEvent): void {
  if (!selectsCycles.value || !chart?.containPixel('grid', [offsetX, offsetY])) return;
  goNear(chart.convertFromPixel({ xAxisIndex: 0 }, offsetX));
}
</script>

<template>
  <div class="chart" role="img" :aria-label="`${axisTitle(figure.y)} against ${axisTitle(figure.x)}`">
    <div v-if="cursorPx !== undefined" class="cursor" :style="{ left: `${cursorPx - 1}px` }" />
    <div ref="element" class="sheet" @click="pick" />
  </div>
</template>

<style scoped>
.chart,
.sheet {
  position: absolute;
  inset: 0;
  overflow: hidden;
}
.cursor {
  position: absolute;
  top: 22px;
  bottom: 34px;
  width: 2px;
  background: var(--accent);
  opacity: 0.35;
}
</style>
