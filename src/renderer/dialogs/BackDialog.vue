<script setup lang="ts">
import { counted, utc } from '../../common/format.ts';
import FormDialog from '../components/FormDialog.vue';
import { useSubmit } from '../service/submit.ts';
import { cycle, cycles, place } from '../state/timeline.ts';

const emit = defineEmits<{ close: [] }>();

const [backToMs, kept] = [cycle.value?.timeMs ?? 0, place.value + 1];
const submit = useSubmit();

async function goBack(): Promise<void> {
  if (await submit.call('start', { backToMs, cycles: kept })) emit('close');
}
</script>

<template>
  <FormDialog
    :title="`Go back to ${utc(backToMs)}`"
    :width="480"
    action="Go back"
    :busy="submit.isBusy"
    :error="submit.error"
    @accept="goBack"
    @close="emit('close')"
  >
    This moves {{ counted(cycles.length - kept, 'later cycle') }} to the experiment's folder <code>set-aside</code>, and
    the next run goes on from here. Nothing is deleted. To keep both courses side by side, branch instead.
  </FormDialog>
</template>
