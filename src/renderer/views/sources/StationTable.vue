<script setup lang="ts">
import { ascending } from 'd3-array';
import { NDataTable, NInput, type DataTableColumn, type DataTableSortState } from 'naive-ui';
import { computed, h, ref, useTemplateRef, watchPostEffect } from 'vue';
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
import { isFindingStation, station } from '../../state/navigation.ts';
import { atCycle, cycle, cycleVersion } from '../../state/timeline.ts';

type Key = keyof StationSummary;

const ROW_PX = 26;

const loaded = useLoaded('stations', () => atCycle({ quantity: quantity.value, cycles: pooled.value }), cycleVersion);
const search = ref('');
const order = ref<{ key: Key; sign: number }>({ key: 'rmsOmb', sign: -1 });

/** A station whose whole name is sought comes first. Those without the value come last, whichever way the table is sorted. */
const rows = computed(() => {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (row: StationSummary): boolean =>
    words.every((word) => `${row.station} ${row.source} ${spaced(row.fate)}`.toLowerCase().includes(word));
  const { key, sign } = order.value;
  const lacks = (row: StationSummary): number => Number(typeof row[key] !== 'string' && !isNumber(row[key]));
  const isNamed = (row: StationSummary): number => Number(words.includes(row.station.toLowerCase()));
  return (loaded.value ?? [])
    .filter(matches)
    .sort((a, b) => isNamed(b) - isNamed(a) || lacks(a) - lacks(b) || sign * ascending(a[key], b[key]) || 0);
});

const fields = computed((): [key: Key, title: string, width: number, format?: (value: Maybe) => string][] => {
  const units = unitsOf(quantity.value);
  return [
    ['station', 'Station', 98],
    ['source', 'Source', 80],
    ['latDeg', 'Lat (°N)', 46, (value) => decimal(value, 1)],
    ['lonDeg', 'Lon (°E)', 54, (value) => decimal(value, 1)],
    ['heightGapM', 'Gap (m)', 52, whole],
    ['accepted', 'Passed', 50, whole],
    ['rejected', 'Rejected', 62, whole],
    ['meanOmb', `Mean O−B (${units})`, 74, decimal],
    ['rmsOmb', `RMS O−B (${units})`, 68, decimal],
    ['bias', `Bias (${units})`, 46, decimal],
    ['fate', 'Latest fate', 126],
  ];
});

const searchField = useTemplateRef('searchField');
watchPostEffect(() => {
  if (!isFindingStation.value || !searchField.value) return;
  isFindingStation.value = false;
  searchField.value.select();
  searchField.value.focus();
});

function open(row: StationSummary | undefined): void {
  if (row) station.value = { source: row.source, station: row.station, quantity: quantity.value };
}

const table = useTemplateRef('table');

/** Above the first row is the search field. The table keeps a row beyond each end of those in view. */
function focusRow(place: number): void {
  if (place < 0) searchField.value?.focus();
  else (table.value?.$el as HTMLElement | undefined)?.querySelector<HTMLElement>(`[data-place="${place}"]`)?.focus();
}

function cell(row: StationSummary, key: Key, place: number) {
  if (key !== 'station') return h('span', { title: row[key] }, key === 'fate' ? spaced(row.fate) : row.source);
  function onKeydown(event: KeyboardEvent): void {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    focusRow(place + step);
  }
  const button = { class: 'plain link one-line name', title: row.station, 'data-place': place };
  return h('button', { ...button, onClick: () => open(row), onKeydown }, row.station || 'No name');
}

const arrowOf = (key: Key): string => (order.value.key !== key ? '' : order.value.sign > 0 ? ' ↑' : ' ↓');

const columns = computed((): DataTableColumn<StationSummary>[] => [
  ...fields.value.map(([key, title, width, format]): DataTableColumn<StationSummary> => ({
    key,
    // A button, so that the keyboard can sort too.
    title: () => h('button', { class: 'plain heading' }, title.replace(' (', '\n(') + arrowOf(key)),
    width,
    align: format ? 'right' : 'left',
    className: format ? 'numbers' : 'one-line',
    sorter: true,
    sortOrder: order.value.key === key && (order.value.sign > 0 ? 'ascend' : 'descend'),
    render: (row, place) => (format ? format(row[key] as number) : cell(row, key, place)),
  })),
  {
    key: 'block',
    width: 62,
    align: 'right',
    render: (row) =>
      h(BlockButton, {
        source: row.source,
        station: row.station,
        size: 'tiny',
        quaternary: true,
        style: 'padding: 0 2px',
      }),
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
        ref="searchField"
        v-model:value="search"
        clearable
        placeholder="Name, source or fate"
        class="search"
        :input-props="{ 'aria-label': 'Search stations' }"
        @keydown.enter.exact.prevent="open(rows[0])"
        @keydown.down.prevent="focusRow(0)"
      >
        <template #prefix><SearchIcon class="icon muted" /></template>
      </NInput>
      <ChoiceSelect v-model="quantity.value" :options="quantity.options" label="Variable" :width="146" />
      <ChoiceSelect v-model="pooled.value" :options="pooled.options" label="Pool" :width="132" />
    </template>
    <NDataTable
      ref="table"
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
  flex: none;
  width: 206px;
}
.table {
  height: 100%;
}
.table :deep(td) {
  height: 26px;
  white-space: nowrap;
}
.table :deep(.heading) {
  text-align: inherit;
  white-space: pre;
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
  outline-offset: 1px;
  vertical-align: middle;
}
</style>
