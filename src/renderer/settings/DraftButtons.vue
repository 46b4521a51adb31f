<script setup lang="ts">
import { NButton } from 'naive-ui';
import { watchEffect } from 'vue';
import type { View } from '../../common/commands.ts';
import { command } from '../service/client.ts';
import { unappliedIn } from '../state/navigation.ts';
import type { Draft } from './draft.ts';
import DraftStatus from './DraftStatus.vue';

const { draft, view } = defineProps<{ draft: Draft; view: View }>();

watchEffect((onCleanup) => {
  if (draft.edits.length) unappliedIn.add(view);
  onCleanup(() => unappliedIn.delete(view));
});

async function apply(): Promise<void> {
  if ((await command('editSettings', { edits: draft.edits })) !== undefined) draft.revert();
}
</script>

<template>
  <div class="row buttons">
    <DraftStatus class="grow" :draft :is-brief="view === 'sources'" when-unchanged="From the next cycle on." />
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
