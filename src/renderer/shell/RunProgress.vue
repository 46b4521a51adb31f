<script setup lang="ts">
import { computed } from 'vue';
import { duration } from '../../common/format.ts';
import type { ExperimentSummary } from '../../main/service/contract.ts';
import { isConnected, run, state } from '../service/client.ts';
import { beyondData } from '../state/target.ts';
import { cycle, cycles } from '../state/timeline.ts';
import { doneText, restingText, runningText, STAGES, timeLeft } from './run-status.ts';

/** Beyond this, a cell for each member would be thinner than the gaps between them. */
const MOST_CELLS = 100;

const { experiment } = defineProps<{ experiment: ExperimentSummary }>();

/** Nothing is known of a run once the connection is lost. */
const live = computed(() => (isConnected.value ? run.value : undefined));
const hasEndedBadly = computed(() => !run.value && ['died', 'failed'].includes(experiment.lastRun.state));

const text = computed(() => {
  if (!isConnected.value) return `Disconnected · last known: ${doneText(experiment)}`;
  return live.value
    ? runningText(live.value, experiment.cyclesDone)
    : restingText(experiment, Boolean(state.value?.failure));
});
const aside = computed(() => {
  if (!isConnected.value) return '';
  if (!live.value && beyondData.value) return beyondData.value;
  const left = live.value && timeLeft(live.value, experiment.cyclesDone, cycles.value);
  const took = !live.value && cycle.value && `This cycle took ${duration(cycle.value.seconds)}`;
  return [left, took, live.value?.device ?? cycle.value?.device].filter(Boolean).join(' · ');
});

const progress = computed(() => (live.value?.activity?.type === 'progress' ? live.value.activity : undefined));

/** The stages of the cycle under way, or else the finished part of the plan. */
const parts = computed(() => {
  const { cyclesDone, lastRun } = experiment;
  const done = cyclesDone / Math.max(1, cyclesDone, lastRun.cyclesWanted ?? 0);
  if (!progress.value) return [{ name: 'plan', share: 1, fraction: live.value ? 0 : done }];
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
    <p role="status" aria-label="Run" aria-live="off" class="one-line" :title="jobs ?? text">{{ text }}</p>
    <div class="bar" :class="{ resting: !live, broken: hasEndedBadly }">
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
    <p class="muted one-line aside">{{ aside }}</p>
  </div>
</template>

<style scoped>
.progress {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: 2px;
  line-height: 1.3;
}
.aside {
  height: 15px;
  font-size: 11.5px;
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
.broken .done {
  background: var(--danger);
}
</style>
