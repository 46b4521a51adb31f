<script setup lang="ts">
import type { Table } from '../../common/tables.ts';

const { table } = defineProps<{ table: Table }>();
const alignment = (column: number): string => (column < (table.words ?? 1) ? 'word' : 'number');
</script>

<template>
  <table>
    <thead>
      <tr>
        <th v-for="(heading, column) in table.head" :key="column" scope="col" :class="alignment(column)">
          {{ heading }}
        </th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="(cells, row) in table.rows" :key="row">
        <td v-for="(cell, column) in cells" :key="column" :class="alignment(column)">
          <slot v-if="!column" name="first" :text="cell" :row>{{ cell }}</slot>
          <template v-else>{{ cell }}</template>
        </td>
      </tr>
    </tbody>
  </table>
</template>

<style scoped>
table {
  width: 100%;
  border-spacing: 0;
  font-size: 12.5px;
  line-height: 1.4;
  word-break: normal;
}
th,
td {
  padding: 3px 5px;
  border-bottom: 1px solid var(--border);
}
tr > :first-child {
  padding-left: 0;
}
tbody tr:last-child td {
  border-bottom: 0;
}
th {
  position: sticky;
  top: 0;
  background: var(--panel);
  color: var(--muted);
  font-size: 12px;
  font-weight: normal;
  line-height: 1.2;
  vertical-align: bottom;
}
.word {
  text-align: left;
  overflow-wrap: break-word;
}
.number {
  font-variant-numeric: tabular-nums;
  text-align: right;
}
td.number {
  white-space: nowrap;
}
</style>
