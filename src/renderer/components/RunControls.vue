<script setup lang="ts">
import { NButton, NInputNumber } from 'naive-ui';
import { computed, ref } from 'vue';
import type { ExperimentSummary, LiveRun } from '../../main/service/contract.ts';
import { command, disconnection } from '../service/client.ts';

/** What is offered once the plan is fulfilled: a day, at the usual six hours. */
const MORE_CYCLES = 4;

const { experiment, run } = defineProps<{ experiment: ExperimentSummary; run: LiveRun | null }>();

const asked = ref<number | null>(null);
const target = computed(() => {
  const { cyclesDone, cyclesPlanned } = experiment;
  return run?.cycles ?? [asked.value ?? 0, cyclesPlanned].find((n) => n > cyclesDone) ?? cyclesDone + MORE_CYCLES;
});
const verb = computed(() => {
  if (!experiment.cyclesDone) return 'Start';
  return experiment.cyclesDone < Math.max(asked.value ?? 0, experiment.cyclesPlanned) ? 'Resume' : 'Run more';
});
const barred = computed(() => Boolean(experiment.otherRun ?? disconnection.value));
</script>

<template>
  <div class="controls">
    <label class="muted" for="target">Run to cycle</label>
    <NInputNumber
      :value="target"
      :min="experiment.cyclesDone + (run ? 0 : 1)"
      :precision="0"
      :disabled="barred || !!run"
      :input-props="{ id: 'target' }"
      size="small"
      class="target"
      @update:value="asked = $event"
    />
    <NButton v-if="run" size="small" class="action" :disabled="barred || run.stopping" @click="command('stop', {})">
      Stop
    </NButton>
    <NButton
      v-else
      type="primary"
      size="small"
      class="action"
      :disabled="barred"
      @click="command('start', { cycles: target })"
    >
      {{ verb }}
    </NButton>
  </div>
</template>

<style scoped>
.controls {
  display: flex;
  gap: 8px;
  align-items: center;
}
.target {
  width: 104px;
}
.action {
  width: 88px;
}
</style>
