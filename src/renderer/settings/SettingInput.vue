<script setup lang="ts">
import { NInput, NInputNumber, NSelect, NSwitch } from 'naive-ui';
import { computed } from 'vue';
import type { SettingField } from '../../main/service/settings-form.ts';
import { keyOf, type Draft } from './draft.ts';

const { field, draft, disabled } = defineProps<{ field: SettingField; draft: Draft; disabled: boolean }>();

const value = computed(() => draft.shown(field) ?? null);
const set = (next: unknown): void => draft.set(field.path, next);
const label = computed(() => ({ 'aria-label': keyOf(field.path) }));
const common = computed(() => ({
  size: 'small' as const,
  disabled: disabled || field.isFixed,
  status: draft.faultOf(field.path) ? ('error' as const) : undefined,
  placeholder: field.isOptional ? 'not set' : 'default',
}));

function setList(items: string[]): void {
  const typed =
    field.kind === 'numbers' ? items.map((item) => (Number.isNaN(Number(item)) ? item : Number(item))) : items;
  set(typed.length ? typed : undefined);
}
</script>

<template>
  <div v-if="field.kind === 'switch' || field.kind === 'section'" class="row switch">
    <NSwitch
      :value="Boolean(value)"
      size="small"
      :disabled="common.disabled"
      v-bind="label"
      @update:value="set(field.kind === 'switch' ? $event : $event ? {} : undefined)"
    />
  </div>
  <NSelect
    v-else-if="field.kind === 'choice'"
    :value="value as string"
    :options="field.choices?.map((choice) => ({ value: choice, label: String(choice) }))"
    :clearable="field.isOptional"
    :consistent-menu-width="false"
    role="combobox"
    v-bind="{ ...common, ...label }"
    @update:value="set"
  />
  <NSelect
    v-else-if="field.kind === 'list' || field.kind === 'numbers'"
    :value="((value ?? []) as unknown[]).map(String)"
    :show="false"
    :show-arrow="false"
    multiple
    filterable
    tag
    v-bind="common"
    placeholder="Type, then Enter"
    :input-props="label"
    @update:value="setList"
  />
  <NInputNumber
    v-else-if="field.kind === 'number'"
    :value="value as number"
    :show-button="false"
    v-bind="common"
    :input-props="label"
    @update:value="set"
  />
  <NInput
    v-else
    :value="String(value ?? '')"
    v-bind="common"
    :input-props="label"
    @update:value="set($event || undefined)"
  />
</template>

<style scoped>
.switch {
  height: 26px;
}
</style>
