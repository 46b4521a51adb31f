<script setup lang="ts">
import { NInput, NSelect, NSwitch } from 'naive-ui';
import { computed, ref } from 'vue';
import { capitalised } from '../../common/format.ts';
import { ifLeftOut, isLength, METRES_PER_KM, valueText, wordsOf } from '../../common/setting-words.ts';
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
  placeholder: field.isOptional ? valueText(field.path, field.inForce) : 'the default',
}));

/** What is being typed is left as it is, until the field loses the focus. */
const typed = ref<string>();
const text = computed(() => {
  if (typeof value.value === 'number') return String(isLength(field.path) ? value.value / METRES_PER_KM : value.value);
  return String(value.value ?? '').replace(isLength(field.path) ? / km$/ : '', '');
});

/** A length without a unit is in km. Text that is no number goes to the engine, which says what is wrong with it. */
function setText(next: string): void {
  typed.value = next;
  const number = field.kind === 'number' && next.trim() ? Number(next.replace('−', '-')) : NaN;
  if (!Number.isFinite(number)) set(next.trim() ? next : undefined);
  else set(isLength(field.path) ? `${number} km` : number);
}

function setList(items: string[]): void {
  const typed =
    field.kind === 'numbers' ? items.map((item) => (Number.isNaN(Number(item)) ? item : Number(item))) : items;
  set(typed.length ? typed : undefined);
}
</script>

<template>
  <div v-if="field.kind === 'switch' || field.kind === 'section'" class="row switch">
    <NSwitch
      :value="Boolean(value ?? ifLeftOut(field.path) === 'on')"
      size="small"
      :disabled="common.disabled"
      v-bind="label"
      @update:value="set(field.kind === 'switch' ? $event : $event ? {} : undefined)"
    />
    <span v-if="!value && field.kind === 'section'" class="muted">{{ ifLeftOut(field.path) }}</span>
  </div>
  <NSelect
    v-else-if="field.kind === 'choice'"
    :value="value as string"
    :options="field.choices?.map((choice) => ({ value: choice, label: capitalised(wordsOf(String(choice))) }))"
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
    :placeholder="common.disabled ? ifLeftOut(field.path) : 'Type, then Enter'"
    :input-props="label"
    @update:value="setList"
  />
  <NInput
    v-else
    :value="typed ?? text"
    v-bind="common"
    :input-props="label"
    @update:value="setText"
    @blur="typed = undefined"
  />
</template>

<style scoped>
.switch {
  height: 26px;
}
</style>
