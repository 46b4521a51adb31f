<script setup lang="ts">
import { NCheckbox } from 'naive-ui';
import { computed, reactive } from 'vue';
import { utc } from '../../../common/format.ts';
import type { ToolRequest } from '../../../main/service/tools.ts';
import ChoiceSelect from '../../components/ChoiceSelect.vue';
import FormRow from '../../components/FormRow.vue';
import ModelRow from '../../components/ModelRow.vue';
import NumberInput from '../../components/NumberInput.vue';
import PathInput from '../../components/PathInput.vue';
import PathList from '../../components/PathList.vue';
import { experiment, catalogue } from '../../service/client.ts';
import { choiceOf } from '../../state/choices.ts';
import { outputPath, stamp } from '../../state/paths.ts';
import { cycle } from '../../state/timeline.ts';
import ToolForm from './ToolForm.vue';

const origin = choiceOf(
  () => [
    ...(cycle.value ? [{ value: 'cycle', label: `The analysis of ${utc(cycle.value.timeMs)}` }] : []),
    { value: 'files', label: 'A restart or a gridded state' },
  ],
  'cycle',
);
const form = reactive({
  model: catalogue.value?.models[0].name ?? '',
  initial: [] as string[],
  member: 0,
  hours: 72,
  every: 6,
  noise: true,
  out: '',
});
const fromCycle = computed(() => (origin.value === 'cycle' ? cycle.value : undefined));
const proposed = computed(() =>
  outputPath(fromCycle.value ? `forecast-${stamp(fromCycle.value.timeMs)}-${form.member}.nc` : 'forecast.nc'),
);

const request = computed((): ToolRequest | undefined => {
  const { model, initial, member, hours, every, noise } = form;
  const common = { hours, every, noise, out: form.out || proposed.value };
  if (!hours || !every) return undefined;
  if (fromCycle.value) return { tool: 'forecastCycle', timeMs: fromCycle.value.timeMs, member: member ?? 0, ...common };
  return model && initial.length ? { tool: 'forecast', model, initial, ...common } : undefined;
});
</script>

<template>
  <ToolForm action="Forecast" :request>
    <FormRow label="Start from"
      ><ChoiceSelect v-model="origin.value" :options="origin.options" label="Start from"
    /></FormRow>
    <FormRow v-if="fromCycle" label="Member"
      ><NumberInput v-model="form.member" label="Member" :min="0" :max="(experiment?.members ?? 1) - 1" :precision="0"
    /></FormRow>
    <template v-else>
      <ModelRow v-model="form.model" />
      <FormRow label="Initial state"><PathList v-model="form.initial" label="Initial state" /></FormRow>
    </template>
    <FormRow label="Length">
      <NumberInput v-model="form.hours" label="Length" units="h" :min="1" :precision="0" />
      <span>with output every</span>
      <NumberInput v-model="form.every" label="Output every" units="h" :min="1" :precision="0" />
      <NCheckbox v-model:checked="form.noise">With the model's noise</NCheckbox>
    </FormRow>
    <FormRow label="Write to" hint="NetCDF on pressure levels, under ERA5's names."
      ><PathInput v-model="form.out" label="Write to" :kinds="['save']" :placeholder="proposed"
    /></FormRow>
  </ToolForm>
</template>
