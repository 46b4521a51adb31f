<script setup lang="ts">
import { ascending } from 'd3-array';
import { NDataTable, NInput, type DataTableColumn, type DataTableSortState } from 'naive-ui';
import { computed, h, ref } from 'vue';
import { decimal, isNumber, spaced, whole, type Maybe } from '../../../common/format.ts';
import { unitsOf } from '../../../common/quantities.ts';
import type { StationSummary } from '../../../engine/diagnostics/stations.ts';
import BlockButton from '../../components/BlockButton.vue';
import ChoiceSelect from '../../components/ChoiceSelect.vue';
import TitledPanel from '../../components/TitledPanel.vue';
import { SearchIcon } from '../../icons.ts';
import { saveCsv } from '../../save.ts';
import { useLoaded } from '../../service/loaded.ts';
import { pooled, quantity } from '../../state/choices.ts';
import { station } from '../../state/navigation.ts';
import { atCycle, cycle, cycleVersion } from '../../state/timeline.ts';

type Key = keyof StationSummary;

const ROW_PX = 26;

const loaded = useLoaded('stations', () => atCycle({ quantity: quantity.value, cycles: pooled.value }), cycleVersion);
const search = ref('');
const order = ref<{ key: Key; sign: number }>({ key: 'rmsOmb', sign: -1 });

/** Stations without the value come last, whichever way the table is sorted. */
const rows = computed(() => {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (row: StationSummary): boolean =>
    words.every((word) => `${row.station} ${row.source} ${spaced(row.fate)}`.toLowerCase().includes(word));
  const { key, sign } = order.value;
  const lacks = (row: StationSummary): number => Number(typeof row[key] !== 'string' && !isNumber(row[key]));
  return (loaded.value ?? [])
    .filter(matches)
    .sort((a, b) => lacks(a) - lacks(b) || sign * ascending(a[key], b[key]) || 0);
});

const fields = computed((): [key: Key, title: string, width: number, format?: (value: Maybe) => string][] => {
  const units = unitsOf(quantity.value);
  return [
    ['station', 'Station', 100],
    ['source', 'Source', 72],
    ['latDeg', 'Lat (°N)', 48, (value) => decimal(value, 1)],
    ['lonDeg', 'Lon (°E)', 56, (value) => decimal(value, 1)],
    ['heightGapM', 'Gap (m)', 52, whole],
    ['accepted', 'Passed', 54, whole],
    ['rejected', 'Rejected', 64, whole],
    ['meanOmb', `Mean O−B (${units})`, 62, decimal],
    ['rmsOmb', `RMS O−B (${units})`, 62, decimal],
    ['bias', `Bias (${units})`, 52, decimal],
    ['fate', 'Latest fate', 120],
  ];
});

function cell(row: StationSummary, key: Key) {
  if (key !== 'station') return h('span', { title: row[key] }, key === 'fate' ? spaced(row.fate) : row.source);
  const open = () => (station.value = { source: row.source, station: row.station, quantity: quantity.value });
  return h(
    'button',
    { class: 'plain link one-line name', title: row.station, onClick: open },
    row.station || 'No name',
  );
}

const arrowOf = (key: Key): string => (order.value.key !== key ? '' : order.value.sign > 0 ? ' ↑' : ' ↓');

const columns = computed((): DataTableColumn<StationSummary>[] => [
  ...fields.value.map(([key, title, width, format]): DataTableColumn<StationSummary> => ({
    key,
    // A button, so that the keyboard can sort too.
    title: () => h('button', { class: 'plain', style: { textAlign: 'inherit' } }, title + arrowOf(key)),
    width,
    align: format ? 'right' : 'left',
    className: format ? 'numbers' : 'one-line',
    sorter: true,
    sortOrder: order.value.key === key && (order.value.sign > 0 ? 'ascend' : 'descend'),
    render: (row) => (format ? format(row[key] as number) : cell(row, key)),
  })),
  {
    key: 'block',
    width: 68,
    align: 'right',
    render: (row) => h(BlockButton, { source: row.source, station: row.station, size: 'tiny', quaternary: true }),
  },
]);

function sortBy({ columnKey }: DataTableSortState): void {
  const isWords = !fields.value.find(([key]) => key === columnKey)?.[3];
  order.value = { key: columnKey as Key, sign: order.value.key === columnKey ? -order.value.sign : isWords ? 1 : -1 };
}

const saves = {
  'Save data as CSV': () =>
    saveCsv('Stations', [
      fields.value.map(([, title]) => title),
      ...rows.value.map((row) => fields.value.map(([key]) => (Number.isNaN(row[key]) ? null : row[key]))),
    ]),
};
const empty = computed(() => {
  if (rows.value.length) return false;
  if (!cycle.value) return 'Stations appear here once a cycle has checked their reports.';
  return loaded.value?.length
    ? 'No station matches the search.'
    : 'These cycles have no such reports, or their feedback was not kept.';
});
</script>

<template>
  <TitledPanel title="Stations" :note="loaded.value && whole(rows.length)" :saves :loads="[loaded]" :empty>
    <template #tools>
      <NInput
        v-model:value="search"
        clearable
        placeholder="Name, source or fate"
        class="search"
        :input-props="{ 'aria-label': 'Search stations' }"
      >
        <template #prefix><SearchIcon class="icon muted" /></template>
      </NInput>
      <ChoiceSelect v-model="quantity.value" :options="quantity.options" label="Variable" :width="146" />
      <ChoiceSelect v-model="pooled.value" :options="pooled.options" label="Pool" :width="132" />
    </template>
    <NDataTable
      class="table"
      :columns
      :data="rows"
      :row-key="(row: StationSummary) => `${row.source} ${row.station} ${row.latDeg} ${row.lonDeg}`"
      :min-row-height="ROW_PX"
      :bordered="false"
      size="small"
      table-layout="fixed"
      remote
      flex-height
      virtual-scroll
      @update:sorter="sortBy"
    />
  </TitledPanel>
</template>

<style scoped>
.search {
  width: 200px;
}
.table {
  height: 100%;
}
.table :deep(td) {
  height: 26px;
}
.table :deep(th) {
  font-size: 12px;
  line-height: 1.2;
  word-break: normal;
}
.table :deep(.n-data-table-sorter) {
  display: none;
}
.table :deep(.name) {
  max-width: 100%;
  vertical-align: middle;
}
</style>
