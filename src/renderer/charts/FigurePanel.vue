<script setup lang="ts">
import { init } from 'echarts/core';
import { figureRows } from '../../common/figures/csv.ts';
import { isEmpty, type Figure } from '../../common/figures/figure.ts';
import { chartOption } from '../../common/figures/option.ts';
import TitledPanel from '../components/TitledPanel.vue';
import { saveCsv, savePng } from '../save.ts';
import { experiment } from '../service/client.ts';
import type { LoadStatus } from '../service/loaded.ts';
import { cycle, history } from '../state/timeline.ts';
import { palette } from '../theme.ts';
import FigureChart from './FigureChart.vue';

const PICTURE = { width: 860, height: 460, devicePixelRatio: 2 };

const {
  figure,
  subject,
  loads = [],
} = defineProps<{
  figure: Figure;
  /** What the view's own controls say of it, for a picture that is saved without them. */
  subject?: string;
  loads?: readonly LoadStatus[];
  /** Takes the place of the figure's own words. */
  whenEmpty?: string | false;
}>();

const name = (): string => [figure.title, subject].filter(Boolean).join(' · ');

/** Drawn afresh, so that a picture has the same size and its title whatever the window. */
function savePicture(): void {
  const canvas = document.createElement('canvas');
  const chart = init(canvas, null, PICTURE);
  chart.setOption(chartOption(figure, palette.value, PICTURE.width, `${experiment.value?.name} · ${name()}`));
  savePng(name(), chart.renderToCanvas({ backgroundColor: palette.value.panel }));
  chart.dispose();
}

const saves = { 'Save as PNG': savePicture, 'Save data as CSV': () => saveCsv(name(), figureRows(figure)) };
</script>

<template>
  <TitledPanel
    :title="figure.title"
    :help="figure.help"
    :saves
    :loads="cycle ? loads : [history]"
    :empty="
      isEmpty(figure) && (cycle ? whenEmpty || (figure.whenEmpty ?? 'There is nothing to show.') : 'No cycle yet.')
    "
  >
    <template #tools><slot name="tools" /></template>
    <FigureChart :figure />
  </TitledPanel>
</template>
