<script setup lang="ts">
import { computed, watch } from 'vue';
import { gapFigures, massFigure, noiseFigure } from '../../common/figures/surface.ts';
import { utc } from '../../common/format.ts';
import { colourScale } from '../../common/map/colour-scale.ts';
import { gapTable } from '../../common/tables.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import TablePanel from '../components/TablePanel.vue';
import { noteNetwork } from '../map/extent.ts';
import MapPanel from '../map/MapPanel.vue';
import { notKept } from '../map/reports.ts';
import { useLoaded } from '../service/loaded.ts';
import { choiceOf, optionsOf } from '../state/choices.ts';
import { atCycle, chartedVersion, cycle, cycleVersion, overChartedCycles } from '../state/timeline.ts';
import { isDark } from '../theme.ts';

const GROUNDS = {
  orography: "Dynamics'",
  orography_raw: 'Raw',
  orography_difference: 'Difference',
  gaps: 'Height gaps',
};
const TITLES = {
  orography: "The dynamics' orography",
  orography_raw: 'Raw orography',
  orography_difference: "Dynamics' minus raw orography",
  gaps: "Stations' height gaps",
};
const NO_GAPS = {
  timeMs: 0,
  row: [],
  station: [],
  latDeg: [],
  lonDeg: [],
  kind: [],
  omb: [],

  gapM: [],
  ombRaw: [],
  classes: [],
};
/** The two orographies share one scale, so that switching between them shows what differs. */
const HEIGHTS_M = [0, 4000];

const ground = choiceOf(() => optionsOf(GROUNDS), 'gaps');
const field = useLoaded('field', () => (ground.value === 'gaps' ? undefined : atCycle({ variable: ground.value })));
const gaps = useLoaded('heightGaps', () => atCycle({}), cycleVersion);
watch(
  () => gaps.value,
  (value) => value && noteNetwork(value),
);

const members = useLoaded('members', () => overChartedCycles({}), chartedVersion);

const fill = computed(() => {
  if (!field.value) return undefined;
  const isDifference = field.request?.variable === 'orography_difference';
  const scale = colourScale(
    isDifference ? 'diverging' : 'size',
    isDifference ? field.value.values : HEIGHTS_M,
    isDark.value,
  );
  return { field: field.value, scale, label: isDifference ? 'Difference' : 'Height', units: 'm' };
});
const marks = computed(() =>
  gaps.value && ground.value === 'gaps'
    ? { ...gaps.value, value: gaps.value.gapM, label: 'Height gap', units: 'm' }
    : undefined,
);
const scatters = computed(() => gapFigures(gaps.value ?? NO_GAPS));
const byMember = computed(() => [massFigure(members.value ?? []), noiseFigure(members.value ?? [])]);
const missing = computed(() => gaps.value === null && notKept('feedback'));
</script>

<template>
  <div class="view">
    <div class="column">
      <MapPanel
        :title="TITLES[ground.value]"
        :fill
        :marks
        :loads="[field, gaps]"
        :notice="field.value === null ? notKept('analysis') : ground.value === 'gaps' && missing"
      >
        <template #tools
          ><ChoiceSelect v-model="ground.value" :options="ground.options" label="Ground" :width="110" tiny
        /></template>
      </MapPanel>
      <TablePanel
        title="O−B by height gap"
        note="hPa"
        help="The accepted reports against the background on the orography that the dynamics feel, and on the raw one. The first should fit better."
        :table="gapTable(gaps.value?.classes ?? [])"
        :loads="[gaps]"
        :when-empty="cycle ? missing || 'No pressure was accepted in this cycle.' : 'No cycle yet.'"
      />
    </div>
    <FigurePanel
      v-for="figure in scatters"
      :key="figure.title"
      :figure
      :subject="cycle && utc(cycle.timeMs)"
      :loads="[gaps]"
      :when-empty="missing"
    />
    <FigurePanel v-for="figure in byMember" :key="figure.title" :figure :loads="[members]" />
  </div>
</template>

<style scoped>
.view {
  grid-template: repeat(2, minmax(0, 1fr)) / minmax(0, 1.5fr) minmax(0, 1fr) minmax(0, 1fr);
}
.column {
  display: grid;
  grid-row: span 2;
  grid-template: minmax(0, 1fr) 204px / minmax(0, 1fr);
  gap: 8px;
}
</style>
