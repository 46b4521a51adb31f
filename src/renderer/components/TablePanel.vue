<script setup lang="ts">
import type { Table } from '../../common/tables.ts';
import { saveCsv } from '../save.ts';
import PlainTable from './PlainTable.vue';
import TitledPanel from './TitledPanel.vue';

const { title, table } = defineProps<{ title: string; table?: Table; whenEmpty: string }>();

/** Back from the form on screen to one that programs read. */
function cellOf(text: string, column: number): string | number | null {
  const value = Number(text.replace('−', '-').replaceAll(',', ''));
  // A number that has its units beside it is saved with them.
  if (/\d \S/.test(text)) return text.replace('−', '-');
  return column < (table?.words ?? 1) ? text : Number.isNaN(value) ? null : value;
}

const saves = {
  'Save data as CSV': () => table && saveCsv(title, [table.head, ...table.rows.map((row) => row.map(cellOf))]),
};
</script>

<template>
  <TitledPanel :title :saves :empty="!table?.rows.length && whenEmpty">
    <template #tools><slot name="tools" /></template>
    <slot name="above" />
    <PlainTable v-if="table" :table>
      <template #first="cell"
        ><slot name="first" v-bind="cell">{{ cell.text }}</slot></template
      >
    </PlainTable>
  </TitledPanel>
</template>
