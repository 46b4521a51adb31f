<script setup lang="ts">
import { computed } from 'vue';
import { changeCells } from '../../common/tables.ts';
import { keyOf, type Draft } from './draft.ts';

const { draft } = defineProps<{ draft: Draft; whenUnchanged: string }>();
const changes = computed(() => draft.changes.map(changeCells).map(([key, from, to]) => `${key}: ${from} → ${to}`));
const faults = computed(() => draft.faults.map(({ path, message }) => `${keyOf(path)}: ${message}`));
</script>

<template>
  <p
    class="one-line"
    :class="{ muted: !changes.length, wrong: faults.length }"
    :title="[...faults, ...changes].join('\n')"
  >
    {{ [...faults, ...changes].join(' · ') || whenUnchanged }}
  </p>
</template>

<style scoped>
p {
  font-size: 12px;
}
.wrong {
  color: var(--danger);
}
</style>
