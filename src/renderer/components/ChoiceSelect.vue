<script setup lang="ts" generic="Value extends string | number">
import { group } from 'd3-array';
import { NSelect, type SelectGroupOption, type SelectOption } from 'naive-ui';
import { computed } from 'vue';
import type { Option } from '../state/choices.ts';

const { options } = defineProps<{
  label: string;
  options: readonly Option<Value>[];
  /** In pixels. Without it, it fills its place. */
  width?: number;
  /** A `captioned` one shows its label, and a `tiny` one fits a panel's heading. */
  captioned?: boolean;
  tiny?: boolean;
  disabled?: boolean;
}>();
const value = defineModel<Value>({ required: true });

const grouped = computed(() =>
  [...group(options, (option) => option.group)].flatMap(([label, members]): (SelectOption | SelectGroupOption)[] => {
    const children = members.map((option) => ({ ...option }));
    return label ? [{ type: 'group', key: label, label, children }] : children;
  }),
);
</script>

<template>
  <div class="choice">
    <span v-if="captioned" class="muted">{{ label }}</span>
    <NSelect
      v-model:value="value"
      :options="grouped"
      :size="tiny ? 'tiny' : 'medium'"
      :disabled="disabled || !options.length"
      :consistent-menu-width="false"
      :fallback-option="false"
      :virtual-scroll="options.length > 100"
      :style="{ width: width && `${width}px` }"
      :aria-label="label"
      role="combobox"
      placeholder="–"
    />
  </div>
</template>

<style scoped>
.choice {
  display: flex;
  gap: 6px;
  align-items: center;
  min-width: 0;
  white-space: nowrap;
}
</style>
