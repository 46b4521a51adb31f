<script setup lang="ts">
import type { Departures } from '../../engine/diagnostics/departures.ts';
import type { CycleRecord } from '../../engine/experiment/record.ts';
import { computed } from 'vue';
import { decimal } from '../format.ts';

const ROWS: [label: string, key: keyof Departures][] = [
  ['RMS O−B', 'rmsOmbHpa'],
  ['RMS O−A', 'rmsOmaHpa'],
  ['Mean O−B', 'meanOmbHpa'],
  ['Background spread', 'backgroundSpreadHpa'],
  ['Assigned error', 'errorHpa'],
];

const { record } = defineProps<{ record?: CycleRecord }>();
const roles = computed(() => (['assimilated', 'monitored'] as const).filter((role) => record?.departures[role]));
</script>

<template>
  <table v-if="record && roles.length">
    <thead>
      <tr>
        <th />
        <th v-for="role in roles" :key="role" scope="col">{{ role }}</th>
      </tr>
    </thead>
    <tbody>
      <tr v-for="[label, key] in ROWS" :key>
        <th scope="row">{{ label }}</th>
        <td v-for="role in roles" :key="role">{{ decimal(record.departures[role]?.[key]) }}</td>
      </tr>
    </tbody>
  </table>
  <p v-else class="muted">{{ record ? 'No report passed the checks in this cycle.' : 'No cycle yet.' }}</p>
</template>
