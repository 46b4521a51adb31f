<script setup lang="ts">
import { NButton, NSpin } from 'naive-ui';
import { computed, ref } from 'vue';
import type { ToolRun } from '../../main/service/contract.ts';
import { command, tool } from '../service/client.ts';
import TitledPanel from './TitledPanel.vue';

const STATUS = { running: 'Running', done: 'Done', failed: 'Failed', cancelled: 'Cancelled' };

const { tools } = defineProps<{ tools: readonly ToolRun['tool'][]; whenEmpty: string }>();
const showsCommand = ref(false);

/** The latest run of each tool, the newest first. The service keeps only the latest of all. */
const runs = computed<ToolRun[]>((before = []) => {
  const latest = tool.value;
  return latest ? [latest, ...before.filter((other) => other.tool !== latest.tool)] : before;
});
// One that is running is shown anywhere, since it holds up the others.
const shown = computed(() =>
  tool.value?.status === 'running' ? tool.value : runs.value.find((one) => tools.includes(one.tool)),
);
</script>

<template>
  <TitledPanel title="Output" :empty="!shown && whenEmpty">
    <template v-if="shown" #tools>
      <NSpin v-if="shown.status === 'running'" :size="12" />
      <span role="status" :class="shown.status">{{ STATUS[shown.status] }}</span>
      <NButton v-if="shown.status === 'running'" size="tiny" @click="command('cancelTool', {})">Cancel</NButton>
      <NButton size="tiny" quaternary @click="showsCommand = !showsCommand">
        {{ showsCommand ? 'Hide' : 'Show' }} the command
      </NButton>
    </template>
    <pre v-if="showsCommand" class="muted">{{ shown?.command }}</pre>
    <pre>{{ shown?.output }}</pre>
  </TitledPanel>
</template>

<style scoped>
pre {
  padding: 4px 0;
  overflow-wrap: anywhere;
  white-space: pre-wrap;
}
.done {
  color: var(--good);
}
.failed {
  color: var(--danger);
}
</style>
