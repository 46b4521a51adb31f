<script setup lang="ts">
import { NAlert } from 'naive-ui';
import { computed } from 'vue';
import { disconnection, refusal, state } from '../service/client.ts';

const notices = computed(() => {
  const errors = new Set([disconnection.value, state.value?.failure, refusal.value].filter((text) => !!text));
  return [
    ...[...errors].map((text) => ({ type: 'error' as const, text })),
    ...(state.value?.warnings ?? []).map((text) => ({ type: 'warning' as const, text })),
  ];
});
</script>

<template>
  <div v-if="notices.length" class="notices">
    <NAlert
      v-for="{ type, text } in notices"
      :key="`${type} ${text}`"
      :type
      :theme-overrides="{ padding: '6px 12px', fontSize: '13px', iconSize: '18px', iconMargin: '7px 8px 0 12px' }"
    >
      {{ text }}
    </NAlert>
  </div>
</template>

<style scoped>
.notices {
  display: grid;
  flex: none;
  gap: 4px;
  max-height: 22vh;
  overflow: auto;
  white-space: pre-wrap;
}
</style>
