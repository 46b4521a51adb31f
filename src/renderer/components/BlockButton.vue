<script setup lang="ts">
import { NButton } from 'naive-ui';
import { computed } from 'vue';
import { command, readOnly } from '../service/client.ts';
import { settings } from '../state/timeline.ts';

const { source, station } = defineProps<{ source: string; station: string }>();

const owner = computed(
  () =>
    settings.value?.sources.find(({ name }) => name === source) ??
    (source === 'twin' ? settings.value?.twin : undefined),
);
const isBlocked = computed(() => owner.value?.blocklist?.includes(station) ?? false);
</script>

<template>
  <NButton
    :type="isBlocked ? 'warning' : 'default'"
    :disabled="Boolean(readOnly) || !owner || !station"
    title="From the next cycle on. A blocked station is still compared with the ensemble."
    @click="command('block', { source, station, blocked: !isBlocked })"
  >
    {{ isBlocked ? 'Unblock' : 'Block' }}
  </NButton>
</template>
