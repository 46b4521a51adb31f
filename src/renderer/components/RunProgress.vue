<script setup lang="ts">
import { NProgress } from 'naive-ui';
import { computed } from 'vue';
import type { Stage } from '../../engine/cycle/events.ts';
import type { ExperimentSummary, LiveRun } from '../../main/service/contract.ts';
import { utc } from '../format.ts';
import { disconnection } from '../service/client.ts';
import { palette } from '../theme.ts';

const ACTIVITIES: Record<Stage, string> = {
  'cold start': 'spinning up the ensemble',
  reports: 'checking the reports',
  forecast: 'forecasting',
  analysis: 'analysing',
  update: 'adding the increments',
  writing: 'writing',
};

const { experiment, run } = defineProps<{ experiment: ExperimentSummary; run: LiveRun | null }>();

/** The bar shows the stage while this console runs the experiment, and otherwise the finished part of the plan. */
const status = computed((): { text: string; fraction: number } => {
  const { cyclesDone, cyclesPlanned, otherRun } = experiment;
  const cycles = Math.max(cyclesDone, cyclesPlanned);
  const atRest = (text: string) => ({
    text: `${text} · ${cyclesDone} of ${cycles} cycles done`,
    fraction: cyclesDone / cycles,
  });
  if (disconnection.value) return atRest('Disconnected');
  if (otherRun) return atRest(`Following process ${otherRun.pid} on ${otherRun.host}`);
  if (!run) return atRest(cyclesDone === cycles ? 'Finished' : cyclesDone ? 'Stopped' : 'Ready');
  if (run.stopping) return atRest('Stopping');
  if (!run.progress) return { text: 'Starting the model', fraction: 0 };
  const { stage, time, fraction } = run.progress;
  const text =
    stage === 'cold start'
      ? `Cold start · ${ACTIVITIES[stage]} (slow only the first time)`
      : `Cycle ${Math.min(cyclesDone + 1, run.cycles)} of ${run.cycles} · ${utc(time)} · ${ACTIVITIES[stage]}`;
  return { text, fraction };
});
</script>

<template>
  <div class="progress">
    <p role="status">{{ status.text }}</p>
    <NProgress
      :percentage="100 * status.fraction"
      :height="5"
      :show-indicator="false"
      :color="run ? palette.accent : palette.coast"
      :rail-color="palette.border"
    />
  </div>
</template>

<style scoped>
.progress {
  display: grid;
  gap: 4px;
}
p {
  overflow: hidden;
  text-overflow: ellipsis;
  white-space: nowrap;
}
</style>
