<script setup lang="ts">
import { NButton } from 'naive-ui';
import { XIcon } from '../icons.ts';
import { baseName, choosePaths, type PathChoice } from '../state/paths.ts';
import IconButton from './IconButton.vue';

const { label } = defineProps<{ label: string; folders?: boolean }>();
const paths = defineModel<string[]>({ required: true });

async function add(kind: PathChoice['kind']): Promise<void> {
  const chosen = await choosePaths({ title: label, kind, from: paths.value.at(-1) });
  paths.value = [...new Set([...paths.value, ...chosen])];
}
</script>

<template>
  <div class="grow">
    <ul v-if="paths.length">
      <li v-for="path in paths" :key="path" class="row">
        <span class="one-line grow" :title="path">{{ baseName(path) }}</span>
        <slot :path />
        <IconButton
          :icon="XIcon"
          :label="`Remove ${baseName(path)}`"
          @click="paths = paths.filter((other) => other !== path)"
        />
      </li>
    </ul>
    <div class="row">
      <NButton @click="add('files')">Add files…</NButton>
      <NButton v-if="folders" @click="add('folder')">Add a folder…</NButton>
      <slot name="beside" />
    </div>
  </div>
</template>

<style scoped>
ul {
  max-height: 112px;
  margin-bottom: 4px;
  overflow: auto;
}
li {
  height: 28px;
}
</style>
