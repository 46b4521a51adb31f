<script setup lang="ts">
import { computed } from 'vue';
import type { CycleRecord } from '../../engine/experiment/record.ts';
import TitledPanel from '../components/TitledPanel.vue';
import { historiesOf } from './history.ts';
import TimeChart from './TimeChart.vue';

const { records, time } = defineProps<{ records: CycleRecord[]; time?: string }>();
const emit = defineEmits<{ choose: [time: string] }>();

const histories = computed(() => historiesOf(records));

function chooseNearest(timeMs: number): void {
  const gap = (record: CycleRecord): number => Math.abs(Date.parse(record.time) - timeMs);
  emit('choose', records.reduce((best, record) => (gap(record) < gap(best) ? record : best)).time);
}
</script>

<template>
  <div class="histories">
    <template v-if="time">
      <TitledPanel v-for="{ title, lines } in histories" :key="title" :title>
        <TimeChart :lines :marked-ms="Date.parse(time)" @pick="chooseNearest" />
      </TitledPanel>
    </template>
    <TitledPanel v-else title="Departures and spread">
      <p class="muted">O−B, O−A and spread appear here, cycle by cycle.</p>
    </TitledPanel>
  </div>
</template>

<style scoped>
.histories {
  display: grid;
  grid-auto-rows: minmax(0, 1fr);
  grid-template-columns: minmax(0, 1fr);
  gap: 8px;
}
</style>
