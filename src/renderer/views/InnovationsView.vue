<script lang="ts">
import { CHART_MEASURES } from '../../common/figures/innovations.ts';
import { catalogue } from '../service/client.ts';
import { choiceOf, optionsOf, pooled, quantity, role } from '../state/choices.ts';
import { atCycle, chartedVersion, cycle, cycles, cycleVersion, history, overChartedCycles } from '../state/timeline.ts';

const orAll = <Value extends string | number>(values: readonly Value[], units = '') => [
  { value: '' as const, label: 'All' },
  ...values.map((value) => ({ value, label: `${value}${units}` })),
];

const source = choiceOf(
  () => orAll([...new Set(cycles.value.flatMap(({ sources }) => sources.map(({ name }) => name)))]),
  '',
);
const region = choiceOf(() => orAll(catalogue.value?.regions ?? []), '');
const level = choiceOf<number | ''>(
  () => orAll(quantity.value === 'pressure' ? [] : (catalogue.value?.levelsHpa ?? []), ' hPa'),
  '',
);
const departure = choiceOf(() => optionsOf({ omb: 'O−B', oma: 'O−A' }), 'omb');
const split = choiceOf(() => optionsOf({ '': 'Together', sources: 'By source', regions: 'By region' }), '');
const measure = choiceOf(() => optionsOf(CHART_MEASURES), 'rmsOmb');
</script>

<script setup lang="ts">
import { computed } from 'vue';
import {
  crpsFigure,
  histogramFigure,
  profileFigure,
  rankFigure,
  seriesFigure,
} from '../../common/figures/innovations.ts';
import { counted, decimal, utc, whole } from '../../common/format.ts';
import { extentOfBox } from '../../common/map/projection.ts';
import { QUANTITY_LABELS, unitsOf } from '../../common/quantities.ts';
import { desroziersTable } from '../../common/tables.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import TablePanel from '../components/TablePanel.vue';
import MapPanel from '../map/MapPanel.vue';
import { notKept, useReportMarks } from '../map/reports.ts';
import { useLoaded } from '../service/loaded.ts';

const NOTHING = {
  sources: [],
  regions: [],
  levels: [],
  histogram: { accepted: [], rejected: [] },
  ranks: [],
  rejected: 0,
  binCentres: [],
  cycles: 0,
};

const selection = computed(() => ({
  quantity: quantity.value,
  source: source.value || undefined,
  region: region.value || undefined,
  levelHpa: level.value || undefined,
}));
const units = computed(() => unitsOf(quantity.value));

const { loaded: reports, marks } = useReportMarks(
  () => ({ ...selection.value, role: role.value }),
  () => departure.value,
);
const focus = computed(() =>
  region.value && catalogue.value ? extentOfBox(catalogue.value.regionBoxes[region.value]) : undefined,
);
const statistics = useLoaded(
  'innovations',
  () => atCycle({ ...selection.value, role: role.value, cycles: pooled.value }),
  cycleVersion,
);
const series = useLoaded(
  'innovationSeries',
  () => overChartedCycles({ ...selection.value, role: role.value, by: split.value || undefined }),
  chartedVersion,
);

const overTime = computed(() => seriesFigure(series.value ?? [], units.value, series.request?.by && measure.value));
const crps = computed(() => crpsFigure(series.value ?? [], units.value));
const found = computed(() => statistics.value ?? NOTHING);
const histogram = computed(() => histogramFigure(found.value));
const ranks = computed(() => rankFigure(found.value));
const profile = computed(() => profileFigure(found.value, units.value));

const subject = computed(() =>
  [QUANTITY_LABELS[quantity.value].label, role.value, source.value, region.value, level.value && `${level.value} hPa`]
    .filter(Boolean)
    .join(', '),
);
const pooledPanel = computed(() => ({
  loads: [statistics],
  subject: `${subject.value}, ${counted(found.value.cycles, 'cycle')} to ${utc(cycle.value?.timeMs ?? 0)}`,
  whenEmpty: statistics.value?.cycles === 0 && notKept('feedback'),
}));
const totals = computed(() => {
  const { fit, rejected } = statistics.value ?? {};
  const values = { 'Mean O−B': fit?.meanOmb, 'RMS O−B': fit?.rmsOmb, 'RMS O−A': fit?.rmsOma, CRPS: fit?.crps };
  const texts = Object.entries(values).map(([label, value]) => [label, decimal(value)]);
  return { Accepted: whole(fit?.count), Rejected: whole(rejected), ...Object.fromEntries(texts) };
});
</script>

<template>
  <div class="view">
    <div class="toolbar">
      <ChoiceSelect v-model="quantity.value" :options="quantity.options" label="Variable" :width="146" captioned />
      <ChoiceSelect v-model="role.value" :options="role.options" label="Role" :width="114" captioned />
      <ChoiceSelect v-model="source.value" :options="source.options" label="Source" :width="120" captioned />
      <ChoiceSelect v-model="region.value" :options="region.options" label="Region" :width="140" captioned />
      <ChoiceSelect
        v-if="level.options.length > 1"
        v-model="level.value"
        :options="level.options"
        label="Level"
        :width="98"
        captioned
      />
      <ChoiceSelect v-model="pooled.value" :options="pooled.options" label="Pool" :width="132" captioned />
    </div>
    <MapPanel
      class="map"
      :title="`Departures of ${QUANTITY_LABELS[quantity.value].label.toLowerCase()}`"
      :marks
      :focus
      :loads="[reports]"
      :notice="
        reports.value === null ? notKept('feedback') : marks?.row.length === 0 && 'No such report in this cycle.'
      "
    >
      <template #tools
        ><ChoiceSelect v-model="departure.value" :options="departure.options" label="Departure" :width="68" tiny
      /></template>
    </MapPanel>
    <FigurePanel class="series" :figure="overTime" :subject :loads="[series]">
      <template #tools>
        <ChoiceSelect
          v-if="split.value"
          v-model="measure.value"
          :options="measure.options"
          label="Measure"
          :width="100"
          tiny
        />
        <ChoiceSelect v-model="split.value" :options="split.options" label="Lines" :width="100" tiny />
      </template>
    </FigurePanel>
    <FigurePanel :figure="histogram" v-bind="pooledPanel" />
    <FigurePanel :figure="ranks" v-bind="pooledPanel" />
    <TablePanel
      title="Fit and Desroziers estimates"
      :note="units"
      help="The error of the reports is estimated as √mean((O−A)(O−B)), and that of the background as √mean((A−B)(O−B)). They hold only for assimilated reports. Pool several cycles before acting on either."
      :table="desroziersTable(found.sources, role.value)"
      :loads="[cycle ? statistics : history]"
      :when-empty="cycle ? pooledPanel.whenEmpty || 'No such report passed the checks.' : 'No cycle yet.'"
    >
      <template #above>
        <dl class="row numbers totals" role="note" aria-label="Totals">
          <div v-for="(text, label) in totals" :key="label" class="grow">
            <dt class="muted">{{ label }}</dt>
            <dd>{{ text }}</dd>
          </div>
        </dl>
      </template>
    </TablePanel>
    <FigurePanel :figure="crps" :subject :loads="[series]" />
    <FigurePanel :figure="profile" v-bind="pooledPanel" />
  </div>
</template>

<style scoped>
.view {
  grid-template: auto repeat(3, minmax(0, 1fr)) / minmax(0, 1.65fr) minmax(0, 1fr) minmax(0, 1fr);
}
.map {
  grid-row: span 2;
}
.series {
  grid-column: span 2;
}
.totals {
  margin-bottom: 10px;
  font-size: 12px;
}
dd {
  font-size: 15px;
  font-weight: 600;
}
</style>
