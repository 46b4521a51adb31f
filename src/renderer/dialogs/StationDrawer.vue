<script setup lang="ts">
import { mode } from 'd3-array';
import { NDrawer, NDrawerContent } from 'naive-ui';
import { computed } from 'vue';
import { stationFigures } from '../../common/figures/station.ts';
import { decimal, minute, position, spaced, whole } from '../../common/format.ts';
import { QUANTITY_LABELS } from '../../common/quantities.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import BlockButton from '../components/BlockButton.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import TablePanel from '../components/TablePanel.vue';
import { refusal } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { choiceOf } from '../state/choices.ts';
import { station as opened } from '../state/navigation.ts';
import { chartedVersion, overChartedCycles } from '../state/timeline.ts';

const MOST_ROWS = 500;

const props = defineProps<{ source: string; station: string; quantity: QuantityName }>();

const loaded = useLoaded(
  'stationHistory',
  () => overChartedCycles({ source: props.source, station: props.station }),
  chartedVersion,
);
const all = computed(() => loaded.value ?? []);

const variable = choiceOf(
  () =>
    [...new Set(all.value.map((report) => report.quantity))].map((value) => ({
      value,
      label: QUANTITY_LABELS[value].label,
    })),
  props.quantity,
);
const ofVariable = computed(() => all.value.filter((report) => report.quantity === variable.value));
const level = choiceOf(() => {
  const levels = ofVariable.value.flatMap(({ pressureHpa }) => pressureHpa ?? []).sort((a, b) => b - a);
  return [...new Set([mode(levels), ...levels])].flatMap((value) => (value ? { value, label: `${value} hPa` } : []));
}, 500);
const reports = computed(() =>
  ofVariable.value.filter(({ pressureHpa }) => !level.options.length || pressureHpa === level.value),
);

const about = computed(() => QUANTITY_LABELS[variable.value]);
const figures = computed(() => stationFigures(reports.value, about.value.label, about.value.units));

const place = computed(() => {
  const last = reports.value.findLast(({ verdict }) => verdict !== 'set aside') ?? all.value.at(-1);
  if (!last) return props.source;
  const heights = [
    last.elevationM !== null && `${whole(last.elevationM)} m`,
    last.heightGapM !== null && `height gap ${whole(last.heightGapM)} m`,
  ];
  return [props.source, position(last.latDeg, last.lonDeg), ...heights].filter(Boolean).join(' · ');
});

const table = computed(() => ({
  head: ['Time (UTC)', 'Fate', 'Reason', 'Observed', 'Background', 'Analysis', 'Spread', 'Error', 'Bias'],
  words: 3,
  rows: reports.value
    .slice(-MOST_ROWS)
    .reverse()
    .map(({ timeMs, fate, reason, observed, background, analysis, spread, error, bias }) => [
      minute(timeMs),
      spaced(fate),
      reason,
      ...[observed, background, analysis, spread, error, bias].map((value) => decimal(value)),
    ]),
}));
</script>

<template>
  <NDrawer show width="min(1000px, 100vw - 120px)" aria-label="Station" @update:show="opened = undefined">
    <NDrawerContent closable body-content-style="padding: 0; background: var(--page)" header-style="padding: 8px 12px">
      <template #header>
        <div class="row heading">
          <div class="grow">
            <h2 class="one-line">{{ station || 'Reports without a name' }}</h2>
            <p class="one-line" :class="refusal ? 'fault' : 'muted'">{{ refusal ?? place }}</p>
          </div>
          <ChoiceSelect
            v-if="variable.options.length > 1"
            v-model="variable.value"
            :options="variable.options"
            label="Variable"
            :width="150"
          />
          <ChoiceSelect
            v-if="level.options.length"
            v-model="level.value"
            :options="level.options"
            label="Level"
            :width="110"
          />
          <BlockButton :source :station />
        </div>
      </template>
      <div class="view history">
        <FigurePanel v-for="figure in figures" :key="figure.title" :figure :subject="station" :loads="[loaded]" />
        <TablePanel
          class="reports"
          title="Reports"
          :note="`${about.units}${reports.length > MOST_ROWS ? `, the latest ${MOST_ROWS} of ${whole(reports.length)}` : ''}`"
          :table
          :loads="[loaded]"
          when-empty="It has no report in these cycles."
        />
      </div>
    </NDrawerContent>
  </NDrawer>
</template>

<style scoped>
.heading {
  margin-right: 8px;
  font-size: 12px;
  font-weight: normal;
  line-height: 1.35;
}
h2 {
  font-size: 15px;
  font-weight: 600;
}
.history {
  position: relative;
  grid-template: minmax(0, 2fr) minmax(0, 3fr) / repeat(2, minmax(0, 1fr));
  padding: 8px;
}
.reports {
  grid-column: 1 / -1;
}
.reports :deep(td:nth-child(-n + 2)) {
  white-space: nowrap;
}
</style>
