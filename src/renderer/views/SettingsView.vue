<script setup lang="ts">
import TitledPanel from '../components/TitledPanel.vue';
import { readOnly } from '../service/client.ts';
import ChangesPanel from '../settings/ChangesPanel.vue';
import { useDraft } from '../settings/draft.ts';
import DraftButtons from '../settings/DraftButtons.vue';
import SettingsEditor from '../settings/SettingsEditor.vue';

const draft = useDraft();
</script>

<template>
  <div class="view">
    <TitledPanel
      title="Settings"
      note="experiment.yaml"
      :loads="[draft.form]"
      :empty="!draft.fields.length && 'The settings cannot be read.'"
    >
      <div class="stack form">
        <SettingsEditor class="grow" :draft :disabled="Boolean(readOnly)" />
        <DraftButtons :draft view="settings" />
      </div>
    </TitledPanel>
    <ChangesPanel />
  </div>
</template>

<style scoped>
.view {
  grid-template: minmax(0, 1fr) max(140px, 20%) / minmax(0, 1fr);
}
.form {
  height: 100%;
}
</style>
