<script setup lang="ts">
import { NButton } from 'naive-ui';
import type { ToolRequest } from '../../../main/service/tools.ts';
import FormRow from '../../components/FormRow.vue';
import { command, tool } from '../../service/client.ts';

/** There is no `request` while the form lacks something. */
defineProps<{ action: string; request: ToolRequest | undefined }>();
</script>

<template>
  <form class="stack" @submit.prevent="request && command('runTool', request)">
    <slot />
    <FormRow label=""
      ><NButton type="primary" attr-type="submit" :disabled="!request || tool?.status === 'running'">{{
        action
      }}</NButton></FormRow
    >
  </form>
</template>

<style scoped>
form {
  max-width: 720px;
  padding: 4px 0;
}
</style>
