<script setup lang="ts">
import { NInput, NPagination } from 'naive-ui';
import { computed, ref, watch } from 'vue';
import { kindOf } from '../../common/figures/station.ts';
import { brief, capitalised, counted, decimal, minute, position, spaced, whole } from '../../common/format.ts';
import { unitsOf } from '../../common/quantities.ts';
import type { FateName } from '../../engine/observations/fates.ts';
import SideDrawer from '../components/SideDrawer.vue';
import TablePanel from '../components/TablePanel.vue';
import { notKept } from '../map/reports.ts';
import { catalogue } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { listedFate, station } from '../state/navigation.ts';
import { cycle } from '../state/timeline.ts';

const { fate } = defineProps<{ fate: FateName }>();

// Taken once, since a run may move the console on to a later cycle meanwhile.
const timeMs = cycle.value?.timeMs ?? 0;
const search = ref('');
const from = ref(0);
watch(search, () => (from.value = 0));

const loaded = useLoaded('fateReports', () => ({ timeMs, fate, search: search.value, from: from.value }));
const reports = computed(() => loaded.value?.reports ?? []);
const meaning = computed(() => catalogue.value?.fates.find(({ name }) => name === fate)?.description ?? '');

const note = computed(() => {
  const { total, pageRows = 0 } = loaded.value ?? {};
  if (total === undefined) return undefined;
  const part = `${whole(from.value + 1)} to ${whole(from.value + reports.value.length)} of `;
  return (total > pageRows ? part : '') + counted(total, 'report');
});

const table = computed(() => {
  const hasReasons = reports.value.some(({ reason }) => reason !== meaning.value);
  const reasons = (text: string): string[] => (hasReasons ? [text] : []);
  return {
    head: ['Station', 'Source', 'Time (UTC)', 'Position', 'Variable', ...reasons('Reason'), 'Value', 'O−B'],
    words: hasReasons ? 6 : 5,
    rows: reports.value.map((report) => [
      report.station || 'No name',
      report.source,
      minute(report.timeMs),
      position(report.latDeg, report.lonDeg, 1),
      spaced(report.variable) + (report.pressureHpa === null ? '' : `, ${brief(report.pressureHpa)} hPa`),
      ...reasons(report.reason === meaning.value ? '' : report.reason),
      `${brief(report.value)} ${report.units}`,
      report.background === null || report.observed === null
        ? decimal(null)
        : `${decimal(report.observed - report.background)} ${unitsOf(report.quantity)}`,
    ]),
  };
});

function open(row: number): void {
  const { source, station: name, quantity } = reports.value[row];
  station.value = { source, station: name, quantity, kind: kindOf(reports.value[row]) };
}
</script>

<template>
  <SideDrawer
    label="Reports by fate"
    :title="capitalised(spaced(fate))"
    :note="meaning"
    @close="listedFate = undefined"
  >
    <template #tools>
      <NInput
        v-model:value="search"
        clearable
        placeholder="Station or source"
        style="width: 200px"
        :input-props="{ 'aria-label': 'Search reports' }"
      />
    </template>
    <div class="view list">
      <TablePanel
        :title="`The cycle of ${minute(timeMs)} UTC`"
        :note
        :table
        :loads="[loaded]"
        :when-empty="loaded.value === null ? notKept('feedback') : 'No report matches the search.'"
      >
        <template v-if="loaded.value && loaded.value.total > loaded.value.pageRows" #tools>
          <NPagination
            :page="from / loaded.value.pageRows + 1"
            :item-count="loaded.value.total"
            :page-size="loaded.value.pageRows"
            size="small"
            simple
            @update:page="from = ($event - 1) * loaded.value.pageRows"
          />
        </template>
        <template #first="{ text, row }">
          <button v-if="reports[row].isSupported" class="plain link" @click="open(row)">{{ text }}</button>
          <template v-else>{{ text }}</template>
        </template>
      </TablePanel>
    </div>
  </SideDrawer>
</template>

<style scoped>
.list {
  position: relative;
  grid-template: minmax(0, 1fr) / minmax(0, 1fr);
  padding: 8px;
}
.list :deep(td:nth-child(-n + 5)) {
  white-space: nowrap;
}
</style>
