<script setup lang="ts">
import { NButton, NDropdown } from 'naive-ui';
import { computed, ref } from 'vue';
import { COMMANDS } from '../../common/commands.ts';
import type { ExperimentSummary } from '../../main/service/contract.ts';
import CommandButton from '../components/CommandButton.vue';
import IconButton from '../components/IconButton.vue';
import NumberInput from '../components/NumberInput.vue';
import {
  ChevronDownIcon,
  LockIcon,
  PlayerPauseIcon,
  PlayerPlayIcon,
  PlayerSkipForwardIcon,
  PlayerStopIcon,
} from '../icons.ts';
import { command, readOnly, run } from '../service/client.ts';
import { cannotStart, perform, whyBarred } from '../state/actions.ts';
import { askedTarget, target } from '../state/target.ts';
import { settings } from '../state/timeline.ts';
import RunProgress from './RunProgress.vue';

defineProps<{ experiment: ExperimentSummary }>();

/** The first digit of a number may be a cycle that is done, and must not be replaced. */
const isTyping = ref(false);

/** An address that is polled has only its present content, so such an experiment is for following the clock. */
const isLive = computed(() => settings.value?.sources.some(({ role, poll }) => poll && role !== 'off'));

const more = computed(() =>
  ([isLive.value ? 'run' : 'follow', 'offline', 'back', 'branch'] as const).map((key) => ({
    key,
    label: COMMANDS[key].label,
    disabled: Boolean(whyBarred(key)),
  })),
);
</script>

<template>
  <header>
    <div class="name">
      <h1 class="one-line" :title="experiment.path">{{ experiment.name }}</h1>
      <p class="muted one-line">{{ experiment.model }} · {{ experiment.method }} · {{ experiment.members }} members</p>
    </div>
    <RunProgress :experiment />
    <div v-if="readOnly" class="row locked">
      <LockIcon class="icon muted" />
      <div class="grow">
        <p>Read-only</p>
        <p class="muted one-line" :title="readOnly.reason">{{ readOnly.reason }}</p>
      </div>
      <NButton v-if="readOnly.canLift" @click="command('allowChanges', {})">Allow changes</NButton>
    </div>
    <div v-else class="row controls">
      <span class="muted">To cycle</span>
      <NumberInput
        :model-value="run ? (run.cycles ?? null) : isTyping ? askedTarget : (target ?? null)"
        label="Run to cycle"
        :placeholder="run ? 'no end' : ''"
        :width="70"
        :disabled="Boolean(cannotStart())"
        @update:model-value="[askedTarget, isTyping] = [$event && Math.floor($event), true]"
        @focusout="isTyping = false"
      />
      <CommandButton v-if="run" name="pause" :icon="PlayerPauseIcon" class="main">Pause</CommandButton>
      <CommandButton v-else-if="isLive" name="follow" :icon="PlayerPlayIcon" type="primary" class="main"
        >Follow</CommandButton
      >
      <CommandButton v-else name="run" :icon="PlayerPlayIcon" type="primary" class="main">Run</CommandButton>
      <CommandButton name="step" :icon="PlayerSkipForwardIcon">Step</CommandButton>
      <CommandButton name="stop" :icon="PlayerStopIcon">Stop</CommandButton>
      <NDropdown :options="more" trigger="click" placement="bottom-end" @select="perform">
        <IconButton :icon="ChevronDownIcon" label="More ways to run" bordered />
      </NDropdown>
    </div>
  </header>
</template>

<style scoped>
header {
  display: grid;
  flex: none;
  grid-template-columns: minmax(150px, max-content) minmax(300px, 1fr) auto;
  gap: 24px;
  align-items: center;
  height: 52px;
  padding: 0 8px 0 12px;
  border-bottom: 1px solid var(--border);
  background: var(--panel);
}
.name {
  max-width: 22vw;
}
h1 {
  font-size: 15px;
  font-weight: 600;
  line-height: 1.3;
}
p.muted {
  font-size: 12px;
}
.locked {
  max-width: 38vw;
}
.controls {
  gap: 6px;
  white-space: nowrap;
}
.controls :deep(.n-button:not(.bordered)) {
  padding: 0 10px 0 8px;
}
.main {
  width: 84px;
}
</style>
