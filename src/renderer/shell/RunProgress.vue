<script setup lang="ts">
import { computed } from 'vue';
import type { ExperimentSummary } from '../../main/service/contract.ts';
import { isConnected, run, state } from '../service/client.ts';
import { cycles } from '../state/timeline.ts';
import { restingText, runningText, STAGES, timeLeft } from './run-status.ts';

/** Beyond this, a cell for each member would be thinner than the gaps between them. */
const MOST_CELLS = 100;

const { experiment } = defineProps<{ experiment: ExperimentSummary }>();

const text = computed(() => {
  if (!isConnected.value) return 'Disconnected';
  return run.value
    ? runningText(run.value, experiment.cyclesDone)
    : restingText(experiment, Boolean(state.value?.failure));
});
const aside = computed(() => {
  const left = run.value && timeLeft(run.value, experiment.cyclesDone, cycles.value);
  return [left, run.value?.device ?? cycles.value.at(-1)?.device].filter(Boolean).join(' · ');
});

const progress = computed(() => (run.value?.activity?.type === 'progress' ? run.value.activity : undefined));

/** The stages of the cycle under way, or else the finished part of the plan. */
const parts = computed(() => {
  const { cyclesDone, cyclesPlanned } = experiment;
  if (!progress.value)
    return [{ name: 'plan', share: 1, fraction: run.value ? 0 : cyclesDone / Math.max(cyclesDone, cyclesPlanned) }];
  const { stage, fraction, tasks } = progress.value;
  const stages = Object.entries(stage in STAGES ? STAGES : { [stage]: 1 });
  const now = stages.findIndex(([name]) => name === stage);
  const members = tasks && tasks.members.length <= MOST_CELLS ? tasks.members : undefined;
  return stages.map(([name, share], n) => ({
    name,
    share,
    fraction: n === now ? fraction : Number(n < now),
    members: n === now ? members : undefined,
  }));
});

const jobs = computed(() =>
  progress.value?.tasks?.jobs
    ?.map(({ id, state, reason, attempt }) => `${id}: ${state}${reason ? ` (${reason})` : ''}, attempt ${attempt}`)
    .join('\n'),
);
</script>

<template>
  <div class="progress numbers" :title="jobs">
    <div class="row">
      <p role="status" aria-label="Run" aria-live="off" class="one-line grow" :title="jobs ?? text">{{ text }}</p>
      <p class="muted aside">{{ aside }}</p>
    </div>
    <div class="bar" :class="{ resting: !run }">
      <div v-for="part in parts" :key="part.name" class="part" :style="{ flex: part.share }" :title="part.name">
        <template v-if="'members' in part && part.members">
          <span
            v-for="(status, member) in part.members"
            :key="member"
            class="member"
            :class="status"
            :title="`Member ${member}: ${status}`"
          />
        </template>
        <span v-else class="rail"><span class="done" :style="{ width: `${100 * part.fraction}%` }" /></span>
      </div>
    </div>
  </div>
</template>

<style scoped>
.progress {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 5px;
}
.aside {
  font-size: 12px;
  white-space: nowrap;
}
.bar {
  display: flex;
  gap: 4px;
  height: 6px;
}
.part {
  display: flex;
  gap: 1px;
  overflow: hidden;
  border-radius: 2px;
}
.rail,
.member {
  display: flex;
  flex: 1;
  background: var(--border);
}
.done {
  background: var(--accent);
}
.running {
  background: color-mix(in srgb, var(--accent) 45%, var(--border));
}
.failed {
  background: var(--danger);
}
.resting .done {
  background: var(--coast);
}
</style>
