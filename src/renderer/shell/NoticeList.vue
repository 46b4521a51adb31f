<script setup lang="ts">
import { NAlert } from 'naive-ui';
import { computed, ref } from 'vue';
import { command, isConnected, refusal, state } from '../service/client.ts';
import { history } from '../state/timeline.ts';

const showsAll = ref(false);
const warnings = computed(() => state.value?.warnings ?? []);
const faults = computed(() => history.value?.faults ?? []);
const dismiss = (): boolean => !command('dismiss', {});
</script>

<template>
  <div class="notices">
    <NAlert v-if="!isConnected" type="error">
      The connection to Windlass is lost, and is being tried again. If Windlass was started afresh, open its new
      address.
    </NAlert>
    <NAlert v-else-if="refusal" type="error" closable @close="refusal = undefined">{{ refusal }}</NAlert>
    <NAlert v-if="state?.failure" type="error" closable :on-close="dismiss">{{ state.failure }}</NAlert>
    <NAlert v-if="faults.length" type="error">
      {{ faults[0] }} {{ faults.length > 1 ? `${faults.length} cycles are` : 'That cycle is' }} left out.
    </NAlert>
    <NAlert v-if="warnings.length" type="warning" closable :on-close="dismiss">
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
