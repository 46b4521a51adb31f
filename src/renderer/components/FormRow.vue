<script setup lang="ts">
import { worded } from '../words.ts';

defineProps<{ label: string; hint?: string; warning?: string; fault?: string }>();
</script>

<template>
  <div class="form-row" role="group" :aria-label="label">
    <span class="label">{{ label }}</span>
    <div class="row"><slot /></div>
    <p v-if="fault" class="fault" role="alert">{{ worded(fault) }}</p>
    <p v-else-if="warning" class="caution" role="note">{{ worded(warning) }}</p>
    <p v-else-if="hint" class="muted">{{ worded(hint) }}</p>
  </div>
</template>

<style scoped>
.form-row {
  display: grid;
  grid-template-columns: 112px minmax(0, 1fr);
  gap: 2px 10px;
}
.label {
  line-height: 28px;
  white-space: nowrap;
}
.row > :deep(.choice) {
  flex: 1;
}
p {
  grid-column: 2;
  font-size: 12px;
}
</style>
