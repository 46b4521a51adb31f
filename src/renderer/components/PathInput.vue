<script setup lang="ts">
import { NButton, NInput } from 'naive-ui';
import { choosePaths, type PathChoice } from '../state/paths.ts';

const { label, kinds } = defineProps<{
  label: string;
  kinds: PathChoice['kind'][];
  placeholder?: string;
  invalid?: boolean;
}>();
const path = defineModel<string>({ required: true });

async function browse(kind: PathChoice['kind']): Promise<void> {
  const [chosen] = await choosePaths({ title: label, kind, from: path.value || undefined });
  if (chosen) path.value = chosen;
}
</script>

<template>
  <div class="row grow">
    <NInput
      v-model:value="path"
      :placeholder="placeholder ?? ''"
      :status="invalid ? 'error' : undefined"
      :input-props="{ 'aria-label': label, spellcheck: false }"
    />
    <NButton v-for="kind in kinds" :key="kind" @click="browse(kind)">
      {{ kinds.length === 1 ? 'Browse' : kind === 'folder' ? 'Folder' : 'File' }}…
    </NButton>
  </div>
</template>
