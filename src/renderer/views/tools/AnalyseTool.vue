<script setup lang="ts">
import { NInput } from 'naive-ui';
import { computed, reactive } from 'vue';
import type { ToolRequest } from '../../../main/service/tools.ts';
import FormRow from '../../components/FormRow.vue';
import MethodRow from '../../components/MethodRow.vue';
import PathInput from '../../components/PathInput.vue';
import PathList from '../../components/PathList.vue';
import ToolForm from './ToolForm.vue';

const form = reactive({ members: [] as string[], obs: [] as string[], method: 'LETKF', options: '', out: '' });
const request = computed((): ToolRequest | undefined => {
  const { options, ...rest } = form;
  return rest.members.length && rest.obs.length && rest.out
    ? { tool: 'analyse', ...rest, set: options.split(/\s+/).filter(Boolean) }
    : undefined;
});
</script>

<template>
  <ToolForm action="Analyse" :request>
    <FormRow label="Members" hint="One NetCDF file for each."
      ><PathList v-model="form.members" label="Members"
    /></FormRow>
    <FormRow label="Reports"><PathList v-model="form.obs" label="Reports" folders /></FormRow>
    <MethodRow v-model="form.method" />
    <FormRow label="Options"
      ><NInput
        v-model:value="form.options"
        placeholder="Optional, as name=value. The tool Methods lists the names."
        :input-props="{ 'aria-label': 'Options' }"
    /></FormRow>
    <FormRow label="Write to"
      ><PathInput
        v-model="form.out"
        label="Write to"
        :kinds="['folder']"
        placeholder="A folder for the updated members and the feedback"
    /></FormRow>
  </ToolForm>
</template>
