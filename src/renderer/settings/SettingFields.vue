<script setup lang="ts">
import { capitalised } from '../../common/format.ts';
import type { SettingField } from '../../main/service/settings-form.ts';
import { keyOf, type Draft } from './draft.ts';
import { labelOf } from './labels.ts';
import SettingInput from './SettingInput.vue';

defineProps<{
  draft: Draft;
  fields: readonly SettingField[];
  /** How many keys of each path go without saying. */
  depth: number;
  disabled: boolean;
  /** Descriptions are shown only under the pointer. */
  compact?: boolean;
}>();
</script>

<template>
  <ul :class="{ compact }">
    <li v-for="field in fields" :key="keyOf(field.path)" :title="compact ? field.description : undefined">
      <span
        class="key"
        :class="{ edited: draft.isEdited(field.path) }"
        :title="compact ? undefined : keyOf(field.path)"
        >{{ labelOf(field.path.slice(Math.min(depth, field.path.length - 1))) }}</span
      >
      <SettingInput :field :draft :disabled />
      <p v-if="draft.faultOf(field.path)" class="fault" role="alert">
        {{ capitalised(draft.faultOf(field.path) ?? '') }}
      </p>
      <p v-else-if="!compact" class="muted">
        {{ field.description }} {{ field.isFixed ? 'Fixed, now that there is an ensemble.' : '' }}
      </p>
    </li>
  </ul>
</template>

<style scoped>
ul {
  overflow: auto;
}
li {
  display: grid;
  grid-template-columns: 210px 200px minmax(0, 1fr);
  gap: 0 12px;
  align-items: center;
  padding: 3px 4px 3px 0;
}
.compact li {
  grid-template-columns: minmax(0, 1fr) minmax(0, 1fr);
  gap: 0 6px;
  padding-block: 2px;
}
.compact p {
  grid-column: 1 / -1;
}
.key {
  font-size: 12.5px;
  line-height: 1.2;
  overflow-wrap: anywhere;
}
.edited {
  color: var(--accent);
  font-weight: 600;
}
p {
  font-size: 12px;
  line-height: 1.25;
}
</style>
