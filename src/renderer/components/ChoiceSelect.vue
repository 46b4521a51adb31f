<script setup lang="ts" generic="Value extends string | number">
import { group } from 'd3-array';
import { NSelect, type SelectGroupOption, type SelectOption } from 'naive-ui';
import { computed } from 'vue';
import type { Option } from '../state/choices.ts';

const { options } = defineProps<{
  label: string;
  options: readonly Option<Value>[];
  /** In pixels. It grows if its value needs more room. Without a width, it fills its place. */
  width?: number;
  /** A `captioned` one shows its label, and a `tiny` one fits a panel's heading. */
  captioned?: boolean;
  tiny?: boolean;
  disabled?: boolean;
}>();
const value = defineModel<Value>({ required: true });

const shown = computed(() => options.find((option) => option.value === value.value)?.label);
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
    <div
      class="box"
      :class="{ fills: !width, tiny }"
      :style="{ minWidth: width && `${width}px` }"
      :data-label="width && shown"
    >
      <NSelect
        v-model:value="value"
        :options="grouped"
        :size="tiny ? 'tiny' : 'medium'"
        :disabled="disabled || !options.length"
        :consistent-menu-width="false"
        :fallback-option="false"
        :virtual-scroll="options.length > 100"
        :aria-label="label"
        role="combobox"
        placeholder="–"
      />
    </div>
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
.box {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  max-width: 260px;
}
.fills {
  flex: 1;
  min-width: 0;
  max-width: none;
}
/* The select's own label takes up no room, so an unseen copy does. */
.box::after {
  height: 0;
  padding-right: 40px;
  overflow: hidden;
  content: attr(data-label);
  visibility: hidden;
}
.tiny::after {
  font-size: 12px;
}
</style>
