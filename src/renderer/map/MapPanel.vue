<script setup lang="ts">
import { computed, shallowRef, useTemplateRef, watch } from 'vue';
import type { Cell } from '../../common/figures/csv.ts';
import { kindOf } from '../../common/figures/station.ts';
import { utc } from '../../common/format.ts';
import type { PlacedMark } from '../../common/map/marks.ts';
import type { Extent } from '../../common/map/projection.ts';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import TitledPanel from '../components/TitledPanel.vue';
import { saveCsv, savePng } from '../save.ts';
import { command, experiment } from '../service/client.ts';
import type { LoadStatus } from '../service/loaded.ts';
import { station } from '../state/navigation.ts';
import { cycle } from '../state/timeline.ts';
import { extent, extentChoice, framing } from './extent.ts';
import { titled, type MapContent } from './layers.ts';
import { saveReports, type MarkedRows } from './reports.ts';
import ReportTooltip from './ReportTooltip.vue';
import WeatherMap from './WeatherMap.vue';
import type { Framing } from './zoom.ts';

const props = defineProps<{
  title: string;
  fill?: MapContent['fill'];
  isobars?: MapContent['isobars'];
  marks?: MapContent['marks'] & MarkedRows;
  /** Takes the place of the extent and the zoom that the maps share. */
  focus?: Extent;
  loads: readonly LoadStatus[];
  /** Why something is missing from it. */
  notice?: string | false;
}>();

const focusFraming = shallowRef<Framing>();
watch(
  () => props.focus,
  () => (focusFraming.value = undefined),
);
const zoom = computed(() => (props.focus ? focusFraming : framing));

const map = useTemplateRef('map');
const name = computed(() => (cycle.value ? `${props.title}, ${utc(cycle.value.timeMs)}` : props.title));
const said = computed(() => (experiment.value?.cyclesDone ? props.notice : 'The first analysis will appear here.'));

async function openStation({ index }: PlacedMark): Promise<void> {
  if (!props.marks) return;
  const [report] = (await command('reports', { timeMs: props.marks.timeMs, rows: [props.marks.row[index]] })) ?? [];
  if (report)
    station.value = { source: report.source, station: report.station, quantity: report.quantity, kind: kindOf(report) };
}

function fieldRows({ field, ...about }: Omit<NonNullable<MapContent['fill']>, 'scale'>): Cell[][] {
  const { longitudes, latitudesDeg, values } = field;
  const rows = values.map((value, n) => [
    latitudesDeg[Math.floor(n / longitudes)],
    (360 * (n % longitudes)) / longitudes,
    value,
  ]);
  return [['Latitude (°N)', 'Longitude (°E)', titled(about)], ...rows];
}

const saves = computed(() => {
  const { fill, isobars, marks } = props;
  const field = fill ?? (isobars && { field: isobars, label: 'Sea-level pressure', units: 'hPa' });
  return {
    'Save as PNG': () =>
      map.value && savePng(name.value, map.value.picture(`${experiment.value?.name} · ${name.value}`)),
    ...(field && { 'Save field as CSV': () => saveCsv(name.value, fieldRows(field)) }),
    ...(marks && { 'Save reports as CSV': () => saveReports(name.value, marks) }),
  };
});
</script>

<template>
  <TitledPanel :title :saves :loads>
    <template #tools>
      <slot name="tools" />
      <ChoiceSelect
        v-if="!focus"
        v-model="extentChoice.value"
        :options="extentChoice.options"
        label="Extent"
        :width="104"
        tiny
      />
    </template>
    <WeatherMap
      ref="map"
      v-model:framing="zoom.value"
      :fill
      :isobars
      :marks
      :extent="focus ?? extent"
      :label="name"
      @pick="openStation"
    >
      <template v-if="marks" #tooltip="{ mark }">
        <ReportTooltip :time-ms="marks.timeMs" :row="marks.row[mark.index]" />
      </template>
    </WeatherMap>
    <p v-if="said" class="said">{{ said }}</p>
  </TitledPanel>
</template>

<style scoped>
.said {
  position: absolute;
  top: 50%;
  left: 50%;
  padding: 6px 12px;
  border: 1px solid var(--border);
  border-radius: 4px;
  background: var(--panel);
  color: var(--muted);
  text-align: center;
  translate: -50% -50%;
  pointer-events: none;
}
</style>
