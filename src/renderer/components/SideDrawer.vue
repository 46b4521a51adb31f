<script setup lang="ts">
import { NDrawer, NDrawerContent } from 'naive-ui';
import { refusal } from '../service/client.ts';
import { worded } from '../words.ts';

defineProps<{ label: string; title: string; note: string }>();
const emit = defineEmits<{ close: [] }>();
</script>

<template>
  <NDrawer show width="min(1120px, 100vw - 120px)" :aria-label="label" @update:show="emit('close')">
    <NDrawerContent closable body-content-style="padding: 0; background: var(--page)" header-style="padding: 8px 12px">
      <template #header>
        <div class="row heading">
          <div class="grow">
            <h2 class="one-line">{{ title }}</h2>
            <p :class="refusal ? 'fault' : 'muted'">{{ refusal ? worded(refusal) : note }}</p>
          </div>
          <slot name="tools" />
        </div>
      </template>
      <slot />
    </NDrawerContent>
  </NDrawer>
</template>

<style scoped>
.heading {
  margin-right: 8px;
  font-size: 12px;
  font-weight: normal;
  line-height: 1.35;
}
h2 {
  font-size: 15px;
  font-weight: 600;
}
</style>
