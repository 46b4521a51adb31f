<script setup lang="ts">
import { NButton } from 'naive-ui';
import { command } from '../service/client.ts';
import type { Draft } from './draft.ts';
import DraftStatus from './DraftStatus.vue';

const { draft } = defineProps<{ draft: Draft }>();

async function apply(): Promise<void> {
  if ((await command('editSettings', { edits: draft.edits })) !== undefined) draft.revert();
}
</script>

<template>
  <div class="row buttons">
    <DraftStatus class="grow" :draft when-unchanged="Applies from the next cycle." />
    <NButton :disabled="!draft.edits.length" @click="draft.revert()">Revert</NButton>
    <NButton type="primary" :disabled="!draft.isSound || !draft.changes.length" @click="apply">Apply</NButton>
  </div>
</template>

<style scoped>
.buttons {
  padding: 8px 2px 2px 0;
  border-top: 1px solid var(--border);
}
</style>
