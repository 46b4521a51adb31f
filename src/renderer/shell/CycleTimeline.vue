<script setup lang="ts">
import { NButton } from 'naive-ui';
import { minute, utc } from '../../common/format.ts';
import type { ExperimentSummary } from '../../main/service/contract.ts';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import IconButton from '../components/IconButton.vue';
import { ChevronLeftIcon, ChevronRightIcon, PlayerPauseIcon, PlayerPlayIcon } from '../icons.ts';
import { run } from '../service/client.ts';
import { perform } from '../state/actions.ts';
import { EVERY_CYCLE } from '../state/choices.ts';
import { chartCycles, cycle, cycles, isLatest, isPlaying, place, settings } from '../state/timeline.ts';
import TimelineStrip from './TimelineStrip.vue';

const LENGTHS = [
  ...[40, 120, 480].map((value) => ({ value, label: `${value} cycles` })),
  { value: EVERY_CYCLE, label: 'All cycles' },
];

defineProps<{ experiment: ExperimentSummary }>();
</script>

<template>
  <footer aria-label="Timeline">
    <div class="row buttons">
      <IconButton
        :icon="ChevronLeftIcon"
        label="Previous cycle"
        shortcut="←"
        bordered
        :disabled="place <= 0"
        @click="perform('previous')"
      />
      <IconButton
        :icon="isPlaying ? PlayerPauseIcon : PlayerPlayIcon"
        :label="isPlaying ? 'Stop playing' : 'Play through time'"
        shortcut="P"
        bordered
        :disabled="cycles.length < 2"
        @click="perform('play')"
      />
      <IconButton
        :icon="ChevronRightIcon"
        label="Next cycle"
        shortcut="→"
        bordered
        :disabled="isLatest"
        @click="perform('next')"
      />
    </div>
    <div class="time numbers">
      <p class="strong">{{ cycle ? utc(cycle.timeMs) : 'No cycle yet' }}</p>
      <p v-if="cycle" class="muted">Cycle {{ place + 1 }} of {{ cycles.length }}</p>
      <p v-else-if="settings.value" class="muted">First: {{ minute(settings.value.start) }}</p>
    </div>
    <TimelineStrip
      class="grow"
      :planned="Math.max(run?.cycles ?? experiment.lastRun.cyclesWanted ?? 0, experiment.cyclesPlanned)"
    />
    <ChoiceSelect
      v-if="cycles.length > LENGTHS[0].value"
      v-model="chartCycles"
      :options="LENGTHS"
      label="Charts"
      :width="112"
      captioned
    />
    <NButton
      :type="isLatest ? 'default' : 'primary'"
      :disabled="isLatest"
      ghost
      title="Go to each new cycle as it comes (End)"
      @click="perform('latest')"
      >Latest</NButton
    >
  </footer>
</template>

<style scoped>
footer {
  display: flex;
  flex: none;
  gap: 12px;
  align-items: center;
  height: 48px;
  padding: 0 8px;
  border-top: 1px solid var(--border);
  background: var(--panel);
}
.buttons {
  flex: none;
  gap: 4px;
}
.time {
  min-width: 146px;
  line-height: 1.25;
  white-space: nowrap;
}
.strong {
  font-weight: 600;
}
.time .muted {
  font-size: 12px;
}
</style>
