<script setup lang="ts">
import { NButton, NSelect } from 'naive-ui';
import { computed } from 'vue';
import type { CycleRecord } from '../../engine/experiment/record.ts';
import { utc } from '../format.ts';

const { records, time } = defineProps<{ records: CycleRecord[]; time: string }>();
const emit = defineEmits<{ choose: [time: string] }>();

const options = computed(() => records.map((record) => ({ value: record.time, label: utc(record.time) })).reverse());
const place = computed(() => records.findIndex((record) => record.time === time));
const isLatest = computed(() => place.value === records.length - 1);
const go = (to: number): void => emit('choose', records[to].time);
</script>

<template>
  <div class="selector">
    <NButton size="small" aria-label="Previous cycle" :disabled="place === 0" @click="go(place - 1)">‹</NButton>
    <NSelect
      :value="time"
      :options
      size="small"
      class="time"
      aria-label="Cycle"
      @update:value="emit('choose', $event)"
    />
    <NButton size="small" aria-label="Next cycle" :disabled="isLatest" @click="go(place + 1)">›</NButton>
    <NButton size="small" :disabled="isLatest" @click="go(records.length - 1)">Latest</NButton>
  </div>
</template>

<style scoped>
.selector {
  display: flex;
  gap: 4px;
}
.time {
  width: 196px;
}
</style>
