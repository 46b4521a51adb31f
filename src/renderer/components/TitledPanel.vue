<script setup lang="ts">
defineProps<{ title: string; note?: string }>();
</script>

<template>
  <section :aria-label="title">
    <div class="heading">
      <h2>
        {{ title }} <span v-if="note" class="muted">{{ note }}</span>
      </h2>
      <slot name="tools" />
    </div>
    <div class="content"><slot /></div>
  </section>
</template>

<style scoped>
section {
  display: flex;
  flex-direction: column;
  gap: 6px;
  min-height: 0;
  padding: 8px 12px;
  border: 1px solid var(--border);
  border-radius: 6px;
  background: var(--panel);
}
.heading {
  display: flex;
  gap: 12px;
  align-items: center;
  justify-content: space-between;
}
h2 {
  font-size: 13px;
  font-weight: 600;
}
h2 span {
  margin-left: 4px;
  font-weight: normal;
}
.content {
  position: relative;
  flex: 1;
  min-height: 0;
  overflow: auto;
}
</style>
