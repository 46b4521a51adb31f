<script setup lang="ts">
import { NButton, NInput } from 'naive-ui';
import { computed, ref } from 'vue';
import { capitalised, minute, whole } from '../../common/format.ts';
import { changeCells } from '../../common/tables.ts';
import type { LogEntry, LogType } from '../../engine/experiment/log.ts';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import TablePanel from '../components/TablePanel.vue';
import { experiment } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { choiceOf } from '../state/choices.ts';
import { worded } from '../words.ts';
import BlockTable from './log/BlockTable.vue';

const PAGE_ENTRIES = 300;
const GROUPS: Record<string, LogType[] | undefined> = {
  Everything: undefined,
  Alerts: ['alert', 'acknowledged'],
  Warnings: ['warning'],
  Runs: ['started', 'finished', 'stopped', 'failed', 'died'],
  Changes: ['edit', 'change', 'block', 'unblock', 'back', 'branch'],
};

const group = choiceOf(() => Object.keys(GROUPS).map((value) => ({ value, label: value })), 'Everything');
const search = ref('');
const most = ref(PAGE_ENTRIES);
const log = useLoaded(
  'log',
  () => ({ types: GROUPS[group.value], search: search.value, most: most.value }),
  () => [experiment.value?.logRevision, experiment.value?.lastRun.state],
);
const entries = computed(() => log.value?.entries ?? []);

function toneOf({ type, severity }: LogEntry): string | undefined {
  if (type === 'died' || type === 'failed' || (type === 'alert' && severity === 'red')) return 'fault';
  return type === 'alert' || type === 'warning' ? 'caution' : undefined;
}

/** The user's own words, in a note or a reason, are left as they are. */
function textOf({ message, changes, note, reason, setAside }: LogEntry): string {
  const listed = changes?.map(changeCells).map(([setting, from, to]) => `${setting}: ${from} → ${to}.`);
  const text = listed?.join(' ') ?? (note || reason ? message : worded(message));
  return setAside ? `${text} (This cycle has since been set aside.)` : text;
}

const table = computed(() => ({
  head: ['Event', 'Time (UTC)', 'Cycle (UTC)', 'By', 'What happened'],
  words: 5,
  rows: entries.value.map((entry) => [
    capitalised(entry.type === 'alert' ? `${entry.severity} alert` : entry.type),
    minute(entry.at),
    entry.cycle ? minute(entry.cycle) : '',
    entry.by ?? '',
    textOf(entry),
  ]),
}));
</script>

<template>
  <div class="view">
    <TablePanel
      class="log"
      title="Log"
      :note="log.value && `${whole(entries.length)} of ${whole(log.value.total)}`"
      :table
      :loads="[log]"
      :when-empty="log.value?.faults[0] ?? 'No such event has been logged.'"
    >
      <template #tools>
        <NButton v-if="entries.length < (log.value?.total ?? 0)" quaternary @click="most *= 4">Show more</NButton>
        <NInput
          v-model:value="search"
          clearable
          placeholder="Search"
          style="width: 200px"
          :input-props="{ 'aria-label': 'Search the log' }"
        />
        <ChoiceSelect v-model="group.value" :options="group.options" label="Events" :width="120" />
      </template>
      <template #above>
        <p v-for="fault in log.value?.faults" :key="fault" class="fault">{{ fault }}</p>
      </template>
      <template #first="{ text, row }">
        <span :class="toneOf(entries[row])">{{ text }}</span>
      </template>
    </TablePanel>
    <BlockTable />
  </div>
</template>

<style scoped>
.view {
  grid-template: minmax(0, 1fr) max(140px, 22%) / minmax(0, 1fr);
}
.log :deep(td) {
  vertical-align: top;
}
.log :deep(:is(td, th):not(:last-child)) {
  width: 0;
  padding-right: 14px;
  white-space: nowrap;
}
.log :deep(td span) {
  white-space: nowrap;
}
</style>
