<script setup lang="ts">
import { ref } from 'vue';
import FormRow from '../../components/FormRow.vue';
import PathInput from '../../components/PathInput.vue';
import { experiment } from '../../service/client.ts';
import ToolForm from './ToolForm.vue';

const out = ref(experiment.value ? `${experiment.value.path}-replay` : '');
</script>

<template>
  <ToolForm action="Replay" :request="out && experiment?.cyclesDone ? { tool: 'replay', out } : undefined">
    <FormRow
      label="New folder"
      :hint="
        experiment?.cyclesDone
          ? 'Each cycle has the settings and the downloads that it had then.'
          : 'Open an experiment that has cycles first.'
      "
    >
      <PathInput v-model="out" label="New folder" :kinds="['folder']" />
    </FormRow>
  </ToolForm>
</template>
