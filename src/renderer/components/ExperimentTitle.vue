<script setup lang="ts">
import type { ExperimentSummary } from '../../main/service/contract.ts';

defineProps<{ experiment: ExperimentSummary; device?: string }>();
</script>

<template>
  <div>
    <h1 :title="experiment.path">{{ experiment.name }}</h1>
    <p class="muted">
      {{ [experiment.model, experiment.method, `${experiment.members} members`, device].filter(Boolean).join(' · ') }}
    </p>
  </div>
</template>

<style scoped>
h1 {
  overflow: hidden;
  font-size: 17px;
  font-weight: 600;
  text-overflow: ellipsis;
  white-space: nowrap;
}
</style>
