<script setup lang="ts">
import { NInput } from 'naive-ui';
import { computed, ref } from 'vue';
import { counted, daysAfter, utc } from '../../common/format.ts';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import FormDialog from '../components/FormDialog.vue';
import FormRow from '../components/FormRow.vue';
import { useSubmit } from '../service/submit.ts';
import { blocks } from '../state/blocks.ts';

const LENGTHS = [
  { value: 0, label: 'Until it is unblocked' },
  ...[1, 3, 7, 30, 90].map((value) => ({ value, label: counted(value, 'day') })),
];

const { source, station } = defineProps<{ source: string; station: string }>();
const emit = defineEmits<{ close: [] }>();

const reason = ref('');
const days = ref(0);
const untilMs = computed(() => (days.value && blocks.value ? daysAfter(blocks.value.nextMs, days.value) : undefined));
const submit = useSubmit();

async function block(): Promise<void> {
  const request = { source, station, blocked: true, reason: reason.value, untilMs: untilMs.value };
  if (await submit.call('block', request)) emit('close');
}
</script>

<template>
  <FormDialog
    :title="`Block ${station}`"
    :width="560"
    action="Block"
    :busy="submit.isBusy"
    :error="submit.error"
    @accept="block"
    @close="emit('close')"
  >
    <div class="stack">
      <p>From the next cycle on, its reports in {{ source }} are compared with the ensemble, but not used.</p>
      <FormRow label="Reason">
        <NInput v-model:value="reason" placeholder="For the next shift" :input-props="{ 'aria-label': 'Reason' }" />
      </FormRow>
      <FormRow label="For" :hint="untilMs === undefined ? undefined : `It is used again from ${utc(untilMs)}.`">
        <ChoiceSelect v-model="days" :options="LENGTHS" label="For" />
      </FormRow>
    </div>
  </FormDialog>
</template>
