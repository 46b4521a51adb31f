<script setup lang="ts">
// Its value is what `--model` takes: the name of a model on offer, or a checkpoint's file.
import { computed, ref } from 'vue';
import { catalogue } from '../service/client.ts';
import ChoiceSelect from './ChoiceSelect.vue';
import FormRow from './FormRow.vue';
import PathInput from './PathInput.vue';

const FILE = 'file';

defineProps<{ fault?: string; hint?: string }>();
const model = defineModel<string>({ required: true });

const isFile = ref(false);
const kind = computed({
  get: () => (isFile.value ? FILE : model.value),
  set(value) {
    isFile.value = value === FILE;
    model.value = isFile.value ? '' : value;
  },
});
const options = computed(() => [
  ...(catalogue.value?.models ?? []).map(({ name, label, isAtHand }) => ({
    value: name,
    label: isAtHand ? label : `${label} (not downloaded)`,
  })),
  { value: FILE, label: 'A NeuralGCM checkpoint file' },
]);
</script>

<template>
  <FormRow label="Model" :hint :fault="isFile ? undefined : fault">
    <ChoiceSelect v-model="kind" :options label="Model" />
    <slot />
  </FormRow>
  <FormRow v-if="isFile" label="Checkpoint" :fault
    ><PathInput v-model="model" label="Checkpoint" :kinds="['file']" :invalid="Boolean(fault)"
  /></FormRow>
</template>
