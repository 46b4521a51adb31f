<script setup lang="ts">
import { computed } from 'vue';
import { labelOf } from '../../common/setting-words.ts';
import type { SettingField } from '../../main/service/settings-form.ts';
import { worded } from '../words.ts';
import { isWithin, keyOf, type Draft } from './draft.ts';
import SettingInput from './SettingInput.vue';

const { draft, fields, depth } = defineProps<{
  draft: Draft;
  fields: readonly SettingField[];
  /** How many keys of each path go without saying. */
  depth: number;
  disabled: boolean;
  /** Descriptions are shown only under the pointer. */
  compact?: boolean;
}>();

/** The settings of a section that has a switch are indented below it, and do not repeat its name. */
const rows = computed(() =>
  fields.map((field) => {
    const { path, description, isFixed } = field;
    const above = fields.findLast((other) => other.kind === 'section' && other !== field && isWithin(path, other.path));
    return {
      field,
      key: keyOf(path),
      label: labelOf(path, above?.path.length ?? Math.min(depth, path.length - 1)),
      isIndented: Boolean(above),
      fault: draft.faultOf(path),
      about: `${worded(description)}${isFixed ? ' Fixed, now that there is an ensemble.' : ''}`,
    };
  }),
);
</script>

<template>
  <ul :class="{ compact }">
    <li v-for="{ field, key, label, isIndented, fault, about } in rows" :key :title="compact ? about : undefined">
      <span
        class="key"
        :class="{ edited: draft.isEdited(field.path), indented: isIndented }"
        :title="compact ? undefined : `In experiment.yaml: ${key}`"
        >{{ label }}</span
      >
      <SettingInput :field :draft :disabled />
      <p v-if="fault" class="fault" role="alert">{{ fault }}</p>
      <p v-else-if="!compact" class="muted">{{ about }}</p>
    </li>
  </ul>
</template>

<style scoped>
ul {
  display: grid;
  grid-template-columns: minmax(210px, max-content) 210px minmax(0, 1fr);
  gap: 0 12px;
  align-content: start;
  padding-right: 4px;
  overflow: auto;
}
li {
  display: grid;
  grid-column: 1 / -1;
  grid-template-columns: subgrid;
  align-items: center;
  padding-block: 3px;
}
ul.compact {
  grid-template-columns: max-content minmax(0, 1fr);
  gap: 0 8px;
}
.compact li {
  padding-block: 2px;
}
.indented {
  padding-left: 14px;
}
.compact p {
  grid-column: 1 / -1;
}
.key {
  font-size: 12.5px;
  white-space: nowrap;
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
