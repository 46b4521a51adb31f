<script setup lang="ts">
import { NInput } from 'naive-ui';
import { ref } from 'vue';
import { counted } from '../../common/format.ts';
import type { SeenAlert } from '../../engine/experiment/acknowledge.ts';
import FormDialog from '../components/FormDialog.vue';
import FormRow from '../components/FormRow.vue';
import { useSubmit } from '../service/submit.ts';

const { alerts } = defineProps<{ alerts: readonly SeenAlert[] }>();
const emit = defineEmits<{ close: [] }>();

const note = ref('');
const submit = useSubmit();

async function acknowledge(): Promise<void> {
  const named = alerts.map(({ title, fromMs }) => ({ title, fromMs }));
  if (await submit.call('acknowledge', { alerts: named, note: note.value })) emit('close');
}
</script>

<template>
  <FormDialog
    :title="`Acknowledge ${counted(alerts.length, 'alert')}`"
    :width="560"
    action="Acknowledge"
    :busy="submit.isBusy"
    :error="submit.error"
    @accept="acknowledge"
    @close="emit('close')"
  >
    <div class="stack">
      <ul>
        <li v-for="title in new Set(alerts.map((alert) => alert.title))" :key="title">{{ title }}</li>
      </ul>
      <FormRow label="Note" hint="The log keeps it, with your name and the time.">
        <NInput v-model:value="note" placeholder="What was done about it" :input-props="{ 'aria-label': 'Note' }" />
      </FormRow>
    </div>
  </FormDialog>
</template>
