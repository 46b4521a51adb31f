<script setup lang="ts">
import type { ReportStatistics } from '../../engine/diagnostics/departures.ts';
import { fateLabel, whole } from '../format.ts';
import { catalogue } from '../service/client.ts';

defineProps<{ statistics?: ReportStatistics }>();
</script>

<template>
  <dl v-if="statistics">
    <div class="muted">
      <dt>in the window</dt>
      <dd>{{ whole(statistics.reports) }}</dd>
    </div>
    <div v-for="(count, fate) in statistics.fates" :key="fate" :title="catalogue?.fates[fate]">
      <dt>{{ fateLabel(fate) }}</dt>
      <dd>{{ whole(count) }}</dd>
    </div>
  </dl>
  <p v-else class="muted">No cycle yet.</p>
</template>

<style scoped>
dl {
  columns: 170px;
  column-gap: 24px;
}
div {
  display: flex;
  justify-content: space-between;
  padding: 1px 0;
}
</style>
