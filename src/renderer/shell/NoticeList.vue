<script setup lang="ts">
import { NAlert } from 'naive-ui';
import { computed, ref } from 'vue';
import { utc } from '../../common/format.ts';
import { command, isConnected, refusal, state } from '../service/client.ts';
import { activeAlerts, reds, unseenAlerts } from '../state/alerts.ts';
import { show, view } from '../state/navigation.ts';
import { goNear, history } from '../state/timeline.ts';
import { worded } from '../words.ts';

const showsAll = ref(false);
const warnings = computed(() => state.value?.warnings.map(worded) ?? []);
const faults = computed(() => history.value?.faults ?? []);
const dismiss = (what: 'failure' | 'warnings'): boolean => !command('dismiss', { what });

/** A red alert follows the user to every view and cycle, until it is acknowledged. */
const unseen = computed(() =>
  reds(unseenAlerts.value).filter((alert) => view.value !== 'operations' || !activeAlerts.value.includes(alert)),
);

function showAlert(): void {
  goNear(unseen.value[0].toMs);
  show('operations');
}
</script>

<template>
  <div class="notices">
    <NAlert v-if="!isConnected" type="error">
      The connection to Windlass is lost, and is being tried again. This page shows what was last known. If Windlass was
      started afresh, open its new address.
    </NAlert>
    <NAlert v-else-if="refusal" type="error" closable @close="refusal = undefined">{{ worded(refusal) }}</NAlert>
    <NAlert v-if="state?.failure" type="error" closable :on-close="() => dismiss('failure')">{{
      worded(state.failure)
    }}</NAlert>
    <NAlert v-if="unseen.length" type="error">
      {{ unseen[0].title }}, at {{ utc(unseen[0].toMs)
      }}{{ unseen.length > 1 ? `, and ${unseen.length - 1} more` : '' }}.
      <button class="plain link" @click="showAlert">Show the alert</button>
    </NAlert>
    <NAlert v-if="faults.length" type="error">
      {{ faults[0] }} {{ faults.length > 1 ? `${faults.length} cycles are` : 'That cycle is' }} left out.
    </NAlert>
    <NAlert v-if="warnings.length" type="warning" closable :on-close="() => dismiss('warnings')">
      {{ showsAll ? warnings.join('\n') : warnings.at(-1) }}
      <button v-if="warnings.length > 1" class="plain link" @click="showsAll = !showsAll">
        {{ showsAll ? 'Show only the latest' : `Show all ${warnings.length}` }}
      </button>
    </NAlert>
  </div>
</template>

<style scoped>
.notices {
  display: grid;
  flex: none;
  gap: 4px;
  max-height: 24vh;
  padding: 8px 8px 0;
  overflow: auto;
  overflow-wrap: anywhere;
  white-space: pre-line;
}
.notices:empty {
  display: none;
}
</style>
