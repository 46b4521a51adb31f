<script setup lang="ts">
import { NButton } from 'naive-ui';
import { computed } from 'vue';
import { command, readOnly } from '../service/client.ts';
import { blocking, blockOf } from '../state/blocks.ts';
import { settings } from '../state/timeline.ts';

const { source, station } = defineProps<{ source: string; station: string }>();

const owner = computed(
  () =>
    settings.value?.sources.find(({ name }) => name === source) ??
    (source === 'twin' ? settings.value?.twin : undefined),
);
const isBlocked = computed(() => Boolean(blockOf(source, station)));

function toggle(): void {
  if (isBlocked.value) void command('block', { source, station, blocked: false });
  else blocking.value = { source, station };
}
</script>

<template>
  <NButton
    :type="isBlocked ? 'warning' : 'default'"
    :disabled="Boolean(readOnly) || !owner || !station"
    title="From the next cycle on. A blocked station is still compared with the ensemble."
    @click="toggle"
  >
    {{ isBlocked ? 'Unblock' : 'Block…' }}
  </NButton>
</template>
