<script setup lang="ts">
defineProps<{ label: string; hint?: string; fault?: string }>();
</script>

<template>
  <div class="form-row" role="group" :aria-label="label">
    <span class="label">{{ label }}</span>
    <div class="row"><slot /></div>
    <p v-if="fault" class="fault" role="alert">{{ fault }}</p>
    <p v-else-if="hint" class="muted">{{ hint }}</p>
  </div>
</template>

<style scoped>
.form-row {
  display: grid;
  grid-template-columns: 104px minmax(0, 1fr);
  gap: 2px 10px;
}
.label {
  line-height: 28px;
}
.row > :deep(.choice) {
  flex: 1;
}
p {
  grid-column: 2;
  font-size: 12px;
}
</style>
