<script lang="ts">
import { computed, ref, shallowRef } from 'vue';
import type { Statistic } from '../../main/service/requests.ts';
import type { FieldList } from '../../main/service/views/fields.ts';
import { catalogue } from '../service/client.ts';
import { choiceOf } from '../state/choices.ts';

const STATISTICS: Record<Statistic, string> = {
  analysis: 'Analysis',
  background: 'Background',
  increment: 'Increment',
  spread: 'Analysis spread',
  backgroundSpread: 'Background spread',
  error: 'Analysis error',
  backgroundError: 'Background error',
};
const SEA_LEVEL = 'mean_sea_level_pressure';

/** The last that was found, so that the controls stay as they are over a cycle whose analysis was not kept. */
const list = shallowRef<FieldList>();
const name = choiceOf(
  () => list.value?.variables.map(({ name, label, group }) => ({ value: name, label, group })) ?? [],
  SEA_LEVEL,
);
const variable = computed(() => list.value?.variables.find((one) => one.name === name.value));
const statistic = choiceOf<Statistic>(
  () => variable.value?.statistics.map((value) => ({ value, label: STATISTICS[value] })) ?? [],
  'analysis',
);
/** A pressure in hPa, or minus one less the place of a level of the model. */
const level = choiceOf<number>(() => {
  const { levels = 'none' } = variable.value ?? {};
  const pressures = (catalogue.value?.levelsHpa ?? []).map((value) => ({
    value,
    label: `${value} hPa`,
    group: 'Pressure',
  }));
  const sigmas = (list.value?.sigma ?? []).map((sigma, n) => ({
    value: -1 - n,
    label: `σ ${sigma.toFixed(3)}`,
    group: 'Model levels',
  }));
  return { none: [], pressure: pressures, any: [...pressures, ...sigmas.reverse()] }[levels];
}, 500);
const showsIsobars = ref(true);
const showsReports = ref(false);
</script>

<script setup lang="ts">
import { minIndex } from 'd3-array';
import { NCheckbox } from 'naive-ui';
import { watch } from 'vue';
import { sectionFigure, zonalFigure } from '../../common/figures/zonal.ts';
import { colourScale, type ScaleKind } from '../../common/map/colour-scale.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import type { MapContent } from '../map/layers.ts';
import MapPanel from '../map/MapPanel.vue';
import { notKept, useIsobars, useReportMarks } from '../map/reports.ts';
import { useLoaded } from '../service/loaded.ts';
import { quantity } from '../state/choices.ts';
import { atCycle, cycleVersion, isPlaying } from '../state/timeline.ts';
import { isDark } from '../theme.ts';

const NO_SPREAD = { latitudesDeg: [], sigma: [], analysis: [], background: [] };

const listed = useLoaded('fieldList', () => atCycle({}), cycleVersion);
list.value = undefined;
watch(
  () => listed.value,
  (found) => (list.value = found ?? list.value),
);

const levelChoice = computed(() => {
  if (!level.options.length) return {};
  return level.value > 0 ? { pressureHpa: level.value } : { sigmaLevel: -1 - level.value };
});
const field = useLoaded(
  'field',
  () => list.value && atCycle({ variable: name.value, statistic: statistic.value, ...levelChoice.value }),
  cycleVersion,
);
const isobars = useIsobars(() =>
  showsIsobars.value && statistic.options.length
    ? statistic.value.startsWith('background')
      ? 'background'
      : 'analysis'
    : undefined,
);
// Loaded even when not shown, since they say where the network is.
const { loaded: reports, marks } = useReportMarks(() => ({ quantity: quantity.value }));

function scaleKind(variableName: string, which: Statistic = 'analysis'): ScaleKind {
  if (/spread/i.test(which) || variableName === 'observation_count') return 'size';
  if (/increment|error/i.test(which) || /component_of_wind|difference/.test(variableName)) return 'diverging';
  return variableName === SEA_LEVEL ? 'sea level' : 'value';
}

const holdsScale = ref(false);
let lastKey = '';

/** A held scale is kept from cycle to cycle, but not from one field to another. */
const fill = computed<MapContent['fill']>((before) => {
  const about = list.value?.variables.find((one) => one.name === field.request?.variable);
  if (!field.value || !field.request || !about) return undefined;
  const key = JSON.stringify([{ ...field.request, timeMs: 0 }, isDark.value]);
  const held = (holdsScale.value || isPlaying.value) && key === lastKey ? before?.scale : undefined;
  lastKey = key;
  const scale =
    held ?? colourScale(scaleKind(about.name, field.request.statistic), field.value.values, isDark.value, 0.998);
  return {
    field: field.value,
    scale,
    units: about.units,
    label: about.statistics.length ? STATISTICS[field.request.statistic ?? 'analysis'] : about.label,
  };
});

const title = computed(() => {
  const at = level.options.find(({ value }) => value === level.value)?.label;
  const what = `${variable.value?.label ?? 'Fields'}${at ? ` at ${at}` : ''}`;
  return statistic.options.length ? `${what}: ${STATISTICS[statistic.value].toLowerCase()}` : what;
});

/** A field without a spread of its own is shown beside that of a related one. */
function withSpread(isWanted: boolean, fallback: string) {
  const has = isWanted && variable.value?.statistics.includes('spread');
  return has ? variable.value : list.value?.variables.find((one) => one.name === fallback);
}
const aloft = computed(() =>
  withSpread(variable.value?.levels === 'any', name.value === 'wind_speed' ? 'u_component_of_wind' : 'temperature'),
);
const own = computed(() =>
  withSpread(true, variable.value?.levels === 'none' ? 'surface_pressure' : (aloft.value?.name ?? '')),
);
const [zonal, section] = [own, aloft].map((about) =>
  useLoaded('zonalSpread', () => about.value && atCycle({ variable: about.value.name }), cycleVersion),
);

const lines = computed(() => {
  const sigmaLevel =
    levelChoice.value.sigmaLevel ?? minIndex(list.value?.sigma ?? [], (sigma) => Math.abs(1000 * sigma - level.value));
  return zonalFigure(zonal.value ?? NO_SPREAD, own.value?.label ?? '', own.value?.units ?? '', sigmaLevel);
});
const cells = computed(() =>
  sectionFigure(section.value ?? NO_SPREAD, aloft.value?.label ?? '', aloft.value?.units ?? ''),
);
const missing = computed(() => listed.value === null && notKept('analysis'));
</script>

<template>
  <div class="view">
    <div class="toolbar">
      <ChoiceSelect v-model="name.value" :options="name.options" label="Variable" :width="210" captioned />
      <ChoiceSelect v-model="statistic.value" :options="statistic.options" label="Statistic" :width="160" captioned />
      <ChoiceSelect v-model="level.value" :options="level.options" label="Level" :width="104" captioned />
      <NCheckbox v-model:checked="showsIsobars" :disabled="!statistic.options.length">Isobars</NCheckbox>
      <NCheckbox v-model:checked="showsReports">Reports</NCheckbox>
      <NCheckbox v-model:checked="holdsScale" title="Keep the colour scale from cycle to cycle">Hold scale</NCheckbox>
    </div>
    <MapPanel
      class="map"
      :title
      :fill
      :isobars="isobars.value ?? undefined"
      :marks="showsReports ? marks : undefined"
      :loads="[listed, field, isobars, reports]"
      :notice="missing || (field.value === null && 'This cycle has no such field.')"
    />
    <FigurePanel :figure="lines" :loads="[listed, zonal]" :when-empty="missing" />
    <FigurePanel :figure="cells" :loads="[listed, section]" :when-empty="missing" />
  </div>
</template>

<style scoped>
.view {
  grid-template: auto repeat(2, minmax(0, 1fr)) / minmax(0, 1fr) max(320px, 24%);
}
.map {
  grid-row: span 2;
}
</style>
