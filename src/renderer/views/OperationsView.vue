<script setup lang="ts">
import { computed } from 'vue';
import {
  departureFigure,
  fateFigure,
  GLOBAL_SIZES,
  spreadFigure,
  trueErrorFigure,
} from '../../common/figures/operations.ts';
import { QUANTITY_LABELS } from '../../common/quantities.ts';
import type { GlobalSizes } from '../../engine/diagnostics/ensemble.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import MapPanel from '../map/MapPanel.vue';
import { notKept, useIsobars, useReportMarks } from '../map/reports.ts';
import { activeAlerts } from '../state/alerts.ts';
import { quantity, role, trueErrorChoice } from '../state/choices.ts';
import { chartedCycles } from '../state/timeline.ts';
import AlertPanel from './operations/AlertPanel.vue';
import FatePanel from './operations/FatePanel.vue';
import KeyFigures from './operations/KeyFigures.vue';

const isobars = useIsobars();
const { loaded, marks } = useReportMarks(() => ({ quantity: quantity.value }));

const sawtooth = computed(() =>
  trueErrorChoice.value in GLOBAL_SIZES
    ? trueErrorFigure(chartedCycles.value, trueErrorChoice.value as keyof GlobalSizes)
    : departureFigure(chartedCycles.value, quantity.value, role.value),
);
const spread = computed(() => spreadFigure(chartedCycles.value, quantity.value, role.value));
const fates = computed(() => fateFigure(chartedCycles.value));
const subject = computed(() => `${QUANTITY_LABELS[quantity.value].label}, ${role.value}`);
</script>

<template>
  <div class="view">
    <KeyFigures class="figures" />
    <div class="left" :class="{ alerted: activeAlerts.length }">
      <MapPanel
        class="map"
        title="Sea-level pressure and O−B"
        :isobars="isobars.value ?? undefined"
        :marks
        :loads="[isobars, loaded]"
        :notice="isobars.value === null ? notKept('analysis') : loaded.value === null && notKept('feedback')"
      />
      <AlertPanel />
      <FatePanel />
    </div>
    <div class="charts">
      <FigurePanel :figure="sawtooth" :subject="trueErrorChoice.value in GLOBAL_SIZES ? undefined : subject">
        <template v-if="trueErrorChoice.options.length > 1" #tools>
          <ChoiceSelect
            v-model="trueErrorChoice.value"
            :options="trueErrorChoice.options"
            label="Error of"
            :width="116"
            tiny
          />
        </template>
      </FigurePanel>
      <FigurePanel :figure="spread" :subject />
      <FigurePanel :figure="fates" />
    </div>
  </div>
</template>

<style scoped>
.view {
  grid-template: auto minmax(0, 1fr) / minmax(0, 1.65fr) minmax(0, 1fr);
}
.figures,
.map {
  grid-column: 1 / -1;
}
.left {
  display: grid;
  grid-template: minmax(0, 1fr) max(160px, 22%) / minmax(0, 1fr) minmax(0, 1.2fr);
  gap: 8px;
}
.alerted {
  grid-template: minmax(0, 1fr) max(230px, 32%) / minmax(0, 1.9fr) minmax(0, 1fr);
}
.charts {
  display: grid;
  grid-template: repeat(3, minmax(0, 1fr)) / minmax(0, 1fr);
  gap: 8px;
}
</style>
