<script setup lang="ts">
import { computed } from 'vue';
import { catalogue } from '../service/client.ts';
import ChoiceSelect from './ChoiceSelect.vue';
import FormRow from './FormRow.vue';

defineProps<{ fault?: string }>();
const method = defineModel<string>({ required: true });
const methods = computed(() => catalogue.value?.methods ?? []);
</script>

<template>
  <FormRow label="Method" :fault :hint="methods.find(({ name }) => name === method)?.description">
    <ChoiceSelect
      v-model="method"
      :options="methods.map(({ name }) => ({ value: name, label: name }))"
      label="Method"
    />
  </FormRow>
</template>
