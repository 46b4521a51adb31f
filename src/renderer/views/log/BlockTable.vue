<script setup lang="ts">
import { computed } from 'vue';
import { minute } from '../../../common/format.ts';
import TablePanel from '../../components/TablePanel.vue';
import { blocks } from '../../state/blocks.ts';
import { quantity } from '../../state/choices.ts';
import { station } from '../../state/navigation.ts';

const listed = computed(() => blocks.value?.blocks.filter(({ expired }) => !expired) ?? []);
const table = computed(() => ({
  head: ['Station', 'Source', 'Until (UTC)', 'Reason'],
  words: 4,
  rows: listed.value.map((block) => [
    block.station,
    block.source,
    block.until ? minute(block.until) : 'no end',
    block.reason ?? '',
  ]),
}));

function open(row: number): void {
  const block = listed.value[row];
  station.value = { source: block.source, station: block.station, quantity: quantity.value };
}
</script>

<template>
  <TablePanel title="Blocks in force" :table :loads="[blocks]" when-empty="No station is blocked.">
    <template #first="{ text, row }">
      <button class="plain link" @click="open(row)">{{ text }}</button>
    </template>
  </TablePanel>
</template>
