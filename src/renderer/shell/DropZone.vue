<script setup lang="ts">
// Files dropped anywhere on the window become sources. With no experiment open, a dropped folder is opened.
import { computed, ref } from 'vue';
import { command, desktop, experiment, refusal } from '../service/client.ts';
import { whyBarred } from '../state/actions.ts';
import { dialog, droppedFiles } from '../state/navigation.ts';

const isOver = ref(false);
const opens = computed(() => desktop && !experiment.value);
const barred = computed(() => (opens.value ? undefined : whyBarred('addSource')));

addEventListener('dragenter', ({ dataTransfer }) => (isOver.value = dataTransfer?.types.includes('Files') ?? false));
// Without these, the browser would leave the console to show the file.
addEventListener('dragover', (event) => isOver.value && event.preventDefault());
addEventListener('drop', (event) => {
  const files = [...(event.dataTransfer?.files ?? [])];
  isOver.value = false;
  if (!files.length) return;
  event.preventDefault();
  if (barred.value) refusal.value = `A source cannot be added. ${barred.value}`;
  else if (desktop && opens.value) void command('open', { path: desktop.pathOf(files[0]) });
  else [droppedFiles.value, dialog.value] = [[...droppedFiles.value, ...files], 'source'];
});
</script>

<template>
  <div v-if="isOver" class="zone" @dragleave="isOver = false">
    <p>{{ barred ?? (opens ? "Drop an experiment's folder to open it" : 'Drop files of reports to preview them') }}</p>
  </div>
</template>

<style scoped>
.zone {
  position: fixed;
  z-index: 9000;
  display: grid;
  place-items: center;
  inset: 0;
  outline: 2px dashed var(--accent);
  outline-offset: -14px;
  background: color-mix(in srgb, var(--panel) 88%, transparent);
  font-size: 17px;
}
p {
  pointer-events: none;
}
</style>
