<script setup lang="ts">
import { computed } from 'vue';
import { minute } from '../../common/format.ts';
import { changeCells } from '../../common/tables.ts';
import TablePanel from '../components/TablePanel.vue';
import { experiment } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { history } from '../state/timeline.ts';

const pending = useLoaded(
  'differences',
  () => ({ from: 'lastCycle' as const }),
  () => [experiment.value?.revision, experiment.value?.settingsRevision],
);

const table = computed(() => ({
  head: ['From cycle (UTC)', 'Setting', 'Was', 'Became'],
  words: 4,
  rows: [
    ...(pending.value ?? []).map((change) => ['The next', ...changeCells(change)]),
    ...(history.value?.changes ?? []).map((change) => [minute(change.timeMs), ...changeCells(change)]).reverse(),
  ],
}));
</script>

<template>
  <TablePanel
    title="Changes"
    :table
    when-empty="None so far. A change takes effect at the next cycle, and is recorded with it."
  />
</template>
