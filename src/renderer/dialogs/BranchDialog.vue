<script setup lang="ts">
import { ref } from 'vue';
import { utc } from '../../common/format.ts';
import FormDialog from '../components/FormDialog.vue';
import FormRow from '../components/FormRow.vue';
import PathInput from '../components/PathInput.vue';
import { ask, catalogue, experiment, readOnly, run } from '../service/client.ts';
import { useSubmit } from '../service/submit.ts';
import { useDraft } from '../settings/draft.ts';
import DraftStatus from '../settings/DraftStatus.vue';
import SettingsEditor from '../settings/SettingsEditor.vue';
import { show } from '../state/navigation.ts';
import { joinPath, parentOf } from '../state/paths.ts';
import { cycle } from '../state/timeline.ts';

const emit = defineEmits<{ close: [] }>();

// Taken once, since a run may move the console on to a later cycle meanwhile.
const timeMs = cycle.value?.timeMs ?? 0;
const draft = useDraft(timeMs);
const submit = useSubmit();

const path = ref('');
const beside = readOnly.value ? (catalogue.value?.experiments ?? '.') : parentOf(experiment.value?.path ?? '.');
void ask('freePath', { path: joinPath(beside, `${experiment.value?.name}-branch`) }).then((reply) => {
  if ('result' in reply) path.value ||= reply.result;
});

async function branch(): Promise<void> {
  if (!(await submit.call('branch', { timeMs, path: path.value, edits: draft.edits }))) return;
  emit('close');
  show('compare');
}
</script>

<template>
  <FormDialog
    :title="`Branch from ${utc(timeMs)}`"
    :width="1000"
    action="Make the branch"
    :barred="!path || !draft.isSound"
    :busy="submit.isBusy"
    :error="submit.error ?? draft.form.error"
    @accept="branch"
    @close="emit('close')"
  >
    <div class="stack">
      <FormRow
        label="New folder"
        :hint="`The branch goes on from this cycle's ensemble. ${run ? 'It is shown beside this experiment, which keeps running.' : 'It opens beside this experiment, which is left as it is.'}`"
      >
        <PathInput v-model="path" label="New folder" :kinds="['folder']" />
      </FormRow>
      <SettingsEditor class="editor" :draft :disabled="false" with-sources />
    </div>
    <template #status><DraftStatus :draft when-unchanged="No setting is changed yet." /></template>
  </FormDialog>
</template>

<style scoped>
.editor {
  height: min(460px, 100vh - 260px);
  padding-top: 10px;
  border-top: 1px solid var(--border);
}
</style>
