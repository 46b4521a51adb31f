<script setup lang="ts">
import { NButton } from 'naive-ui';
import type { Component } from 'vue';

defineProps<{ icon: Component; label: string; shortcut?: string; bordered?: boolean }>();
</script>

<template>
  <NButton
    :quaternary="!bordered"
    :size="bordered ? 'medium' : 'tiny'"
    :aria-label="label"
    :title="shortcut ? `${label} (${shortcut})` : label"
    :class="bordered ? 'bordered' : 'bare'"
  >
    <component :is="icon" class="icon" />
  </NButton>
</template>

<style scoped>
.bordered {
  padding: 0 7px;
}
.bare {
  padding: 0 3px;
  color: var(--muted);
}
</style>
