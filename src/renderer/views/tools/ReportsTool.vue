<script setup lang="ts">
import { NInput } from 'naive-ui';
import { computed, reactive } from 'vue';
import type { ToolRequest } from '../../../main/service/tools.ts';
import FormRow from '../../components/FormRow.vue';
import PathInput from '../../components/PathInput.vue';
import ToolForm from './ToolForm.vue';

const form = reactive({ file: '', stations: '', time: '', out: '' });
const request = computed((): ToolRequest | undefined => {
  const { file, stations, time, out } = form;
  return file
    ? { tool: 'obs', file, stations: stations || undefined, time: time || undefined, out: out || undefined }
    : undefined;
});
</script>

<template>
  <ToolForm action="Inspect" :request>
    <FormRow label="Reports"><PathInput v-model="form.file" label="Reports" :kinds="['file']" /></FormRow>
    <FormRow label="Station table"
      ><PathInput
        v-model="form.stations"
        label="Station table"
        :kinds="['file']"
        placeholder="Only for a format without positions"
    /></FormRow>
    <FormRow label="Time (UTC)"
      ><NInput
        v-model:value="form.time"
        placeholder="Only for a file without full dates"
        :input-props="{ 'aria-label': 'Time' }"
    /></FormRow>
    <FormRow label="Write CSV to"
      ><PathInput v-model="form.out" label="Write CSV to" :kinds="['save']" placeholder="Optional"
    /></FormRow>
  </ToolForm>
</template>
