<script setup lang="ts">
import { capitalised } from '../../../common/format.ts';
import { wordsOf } from '../../../common/setting-words.ts';
import ChoiceSelect from '../../components/ChoiceSelect.vue';
import FormRow from '../../components/FormRow.vue';
import { catalogue } from '../../service/client.ts';
import { choiceOf } from '../../state/choices.ts';
import ToolForm from './ToolForm.vue';

const device = choiceOf(
  () => catalogue.value?.devices.map((value) => ({ value, label: capitalised(wordsOf(value)) })) ?? [],
  'auto',
);
</script>

<template>
  <ToolForm action="Check" :request="{ tool: 'doctor', device: device.value }">
    <FormRow label="Device" hint="It is checked against a known result, and timed.">
      <ChoiceSelect v-model="device.value" :options="device.options" label="Device" />
    </FormRow>
  </ToolForm>
</template>
