<script setup lang="ts">
import { computed } from 'vue';
import { labelOf } from '../../common/setting-words.ts';
import { changeCells } from '../../common/tables.ts';
import { worded } from '../words.ts';
import type { Draft } from './draft.ts';

const { draft } = defineProps<{ draft: Draft; whenUnchanged: string; isBrief?: boolean }>();
const changes = computed(() => draft.changes.map(changeCells).map(([key, from, to]) => `${key}: ${from} → ${to}`));
const faults = computed(() =>
  draft.faults.map(({ path, message }) => `${labelOf(path, path[0] === 'sources' ? 2 : 0)}: ${message}`),
);
</script>

<template>
  <p :class="{ muted: !changes.length, wrong: faults.length }">
    {{ [...faults, ...changes].join(' · ') || whenUnchanged }}
    <span v-if="draft.form.value?.warning && !isBrief" class="caution">{{ worded(draft.form.value.warning) }}</span>
  </p>
</template>

<style scoped>
p {
  max-height: 52px;
  overflow: auto;
  font-size: 12px;
  overflow-wrap: anywhere;
}
.caution {
  display: block;
}
.wrong {
  color: var(--danger);
}
</style>
