<script setup lang="ts">
import { computed } from 'vue';
import { aboutKind, ascentAt, kindOf, kindsIn, stationFigures, wasCompared } from '../../common/figures/station.ts';
import type { SeriesKind } from '../../common/figures/station.ts';
import { brief, decimal, minute, position, spaced, utc, whole } from '../../common/format.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import BlockButton from '../components/BlockButton.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import SideDrawer from '../components/SideDrawer.vue';
import TablePanel from '../components/TablePanel.vue';
import { useLoaded } from '../service/loaded.ts';
import { blockOf } from '../state/blocks.ts';
import { choiceOf } from '../state/choices.ts';
import { station as opened } from '../state/navigation.ts';
import { chartedVersion, cycle, overChartedCycles } from '../state/timeline.ts';

const MOST_ROWS = 500;
const PROFILE = 0;

const props = defineProps<{ source: string; station: string; quantity: QuantityName; kind?: SeriesKind }>();

const loaded = useLoaded(
  'stationHistory',
  () => overChartedCycles({ source: props.source, station: props.station }),
  chartedVersion,
);
const all = computed(() => loaded.value ?? []);

const variable = choiceOf<SeriesKind | ''>(
  () => kindsIn(all.value, props.quantity).map((value) => ({ value, label: aboutKind(value).label })),
  props.kind ?? '',
);
const ofVariable = computed(() => all.value.filter((report) => kindOf(report) === variable.value));
const level = choiceOf(() => {
  const levels = new Set(ofVariable.value.filter(wasCompared).flatMap(({ pressureHpa }) => pressureHpa ?? []));
  const each = [...levels].sort((a, b) => b - a).map((value) => ({ value, label: `${brief(value)} hPa` }));
  return each.length > 1 ? [{ value: PROFILE, label: 'All levels' }, ...each] : [];
}, PROFILE);
const isProfile = computed(() => level.options.length > 0 && level.value === PROFILE);

const reports = computed(() => {
  if (isProfile.value) return ascentAt(ofVariable.value, cycle.value?.timeMs ?? Infinity);
  return ofVariable.value.filter(({ pressureHpa }) => !level.options.length || pressureHpa === level.value);
});

const about = computed(() => aboutKind(variable.value || props.quantity));
const figures = computed(() => stationFigures(reports.value, about.value, isProfile.value));

const place = computed(() => {
  const last = reports.value.findLast(wasCompared) ?? all.value.at(-1);
  if (!last) return props.source;
  const block = blockOf(props.source, props.station);
  const parts = [
    last.elevationM !== null && `${whole(last.elevationM)} m`,
    last.heightGapM !== null && `height gap ${whole(last.heightGapM)} m`,
    block && `blocked${block.until ? ` until ${utc(block.until)}` : ''}${block.reason ? `: ${block.reason}` : ''}`,
    isProfile.value && `the ascent for ${utc(last.cycleMs)}`,
  ];
  return [props.source, position(last.latDeg, last.lonDeg), ...parts].filter(Boolean).join(' · ');
});

const table = computed(() => {
  const rows = isProfile.value
    ? reports.value.toSorted((a, b) => (b.pressureHpa ?? 0) - (a.pressureHpa ?? 0))
    : reports.value.toReversed();
  const first = isProfile.value ? 'Level (hPa)' : 'Time (UTC)';
  return {
    head: [first, 'Fate', 'Reason', 'Observed', 'Background', 'Analysis', 'Spread', 'Error', 'Bias'],
    words: 3,
    rows: rows
      .slice(0, MOST_ROWS)
      .map(({ timeMs, pressureHpa, fate, reason, observed, background, analysis, spread, error, bias }) => [
        isProfile.value ? brief(pressureHpa) : minute(timeMs),
        spaced(fate),
        reason,
        ...[observed, background, analysis, spread, error, bias].map((value) => decimal(value)),
      ]),
  };
});
</script>

<template>
  <SideDrawer label="Station" :title="station || 'Reports without a name'" :note="place" @close="opened = undefined">
    <template #tools>
      <ChoiceSelect
        v-if="variable.options.length > 1"
        v-model="variable.value"
        :options="variable.options"
        label="Variable"
        :width="180"
      />
      <ChoiceSelect
        v-if="level.options.length"
        v-model="level.value"
        :options="level.options"
        label="Level"
        :width="120"
      />
      <BlockButton :source :station />
    </template>
    <div class="view history">
      <FigurePanel v-for="figure in figures" :key="figure.title" :figure :subject="station" :loads="[loaded]" />
      <TablePanel
        class="reports"
        title="Reports"
        :note="`${about.units}${reports.length > MOST_ROWS ? `, ${MOST_ROWS} of ${whole(reports.length)}` : ''}`"
        :table
        :loads="[loaded]"
        when-empty="It has no report in these cycles."
      />
    </div>
  </SideDrawer>
</template>

<style scoped>
.history {
  position: relative;
  grid-template: minmax(0, 1fr) minmax(0, 1fr) / repeat(2, minmax(0, 1fr));
  padding: 8px;
}
.reports {
  grid-column: 1 / -1;
}
.reports :deep(td:nth-child(-n + 2)) {
  white-space: nowrap;
}
</style>
