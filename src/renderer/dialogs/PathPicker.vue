<script setup lang="ts">
// In a browser, the files that matter are those of the host, which the browser's own dialogs cannot show.
import { NButton, NInput } from 'naive-ui';
import { computed, ref, watch } from 'vue';
import { bytes, whole } from '../../common/format.ts';
import type { FolderEntry } from '../../main/service/browse.ts';
import FormDialog from '../components/FormDialog.vue';
import IconButton from '../components/IconButton.vue';
import { ArrowUpIcon, FileIcon, FlaskIcon, FolderIcon, HomeIcon } from '../icons.ts';
import { catalogue } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { baseName, lastFolder, type PathChoice } from '../state/paths.ts';

const ICONS = { experiment: FlaskIcon, folder: FolderIcon, file: FileIcon };

const { choice } = defineProps<{ choice: PathChoice }>();
const emit = defineEmits<{ answer: [paths: string[]] }>();

const wanted = ref(choice.from ?? lastFolder.value);
const listing = useLoaded('browse', () => ({ path: wanted.value || undefined }));
/** What the user is typing, which a listing that comes late must not replace. */
const typed = ref<string>();
const name = ref(choice.kind === 'save' ? baseName(choice.from ?? '') : '');
const marked = ref<string[]>([]);

watch(
  () => listing.value,
  (found) => {
    if (!found) return;
    lastFolder.value = found.path;
    marked.value = found.entries
      .filter(({ path, kind }) => path === found.asked && kind === 'file')
      .map(({ path }) => path);
  },
);

const entries = computed(
  () => listing.value?.entries.filter(({ kind }) => choice.kind !== 'folder' || kind !== 'file') ?? [],
);
const answer = computed(() => {
  if (!listing.value) return [];
  if (name.value.trim()) return [listing.value.prefix + name.value.trim()];
  return choice.kind === 'folder' ? [listing.value.path] : choice.kind === 'save' ? [] : marked.value;
});
const replaces = computed(() => choice.kind === 'save' && entries.value.some(({ path }) => path === answer.value[0]));

function choose({ path, kind, name: own }: FolderEntry): void {
  if (kind !== 'file') wanted.value = path;
  else if (choice.kind === 'save') name.value = own;
  else if (choice.kind === 'file') marked.value = [path];
  else
    marked.value = marked.value.includes(path)
      ? marked.value.filter((other) => other !== path)
      : [...marked.value, path];
}
const markAll = (): unknown =>
  (marked.value = entries.value.flatMap(({ path, kind }) => (kind === 'file' ? path : [])));
</script>

<template>
  <FormDialog
    :title="choice.title"
    :width="640"
    :action="choice.kind === 'folder' ? 'Choose this folder' : replaces ? 'Replace' : 'Choose'"
    :barred="!answer.length || listing.isLoading"
    :error="listing.error"
    @accept="emit('answer', answer)"
    @close="emit('answer', [])"
  >
    <div class="stack">
      <div class="row">
        <NInput
          :value="typed ?? (listing.isLoading ? wanted : (listing.value?.path ?? wanted))"
          :input-props="{ 'aria-label': 'Path', spellcheck: false }"
          placeholder="A path"
          class="own-enter"
          @update:value="typed = $event"
          @change="[wanted, typed] = [$event, undefined]"
        />
        <IconButton
          :icon="ArrowUpIcon"
          label="Up one folder"
          bordered
          :disabled="!listing.value?.parent"
          @click="wanted = listing.value?.parent ?? wanted"
        />
        <IconButton :icon="HomeIcon" label="Home folder" bordered @click="wanted = catalogue?.home" />
      </div>
      <ul>
        <li v-for="entry in entries" :key="entry.path">
          <button
            class="plain item row"
            :class="{ chosen: marked.includes(entry.path) }"
            :aria-label="entry.name"
            :aria-pressed="entry.kind === 'file' ? marked.includes(entry.path) : undefined"
            @click="choose(entry)"
            @dblclick="entry.kind === 'file' && choice.kind !== 'save' && emit('answer', [entry.path])"
          >
            <component :is="ICONS[entry.kind]" class="icon" :class="entry.kind === 'file' ? 'muted' : 'link'" />
            <span class="one-line grow">{{ entry.name }}</span>
            <span v-if="entry.kind !== 'folder'" class="muted numbers">{{
              entry.kind === 'file' ? bytes(entry.bytes) : 'experiment'
            }}</span>
          </button>
        </li>
        <li v-if="listing.value?.omitted" class="muted note">
          And {{ whole(listing.value.omitted) }} more. Type a path to reach them.
        </li>
        <li v-else-if="listing.value && !entries.length" class="muted note">
          {{ choice.kind === 'folder' ? 'No folders here.' : 'This folder is empty.' }}
        </li>
      </ul>
      <NInput
        v-if="choice.kind === 'save'"
        v-model:value="name"
        placeholder="The file's name"
        :input-props="{ 'aria-label': 'Name' }"
      />
    </div>
    <template #status>
      <NButton v-if="choice.kind === 'files'" quaternary @click="markAll">Select all files</NButton>
      <span v-else-if="listing.value?.isExperiment" class="muted">This folder is an experiment.</span>
    </template>
  </FormDialog>
</template>

<style scoped>
ul {
  height: min(340px, 100vh - 280px);
  padding: 4px;
  overflow: auto;
  border: 1px solid var(--border);
  border-radius: 4px;
}
.item {
  padding-block: 3px;
}
.note {
  padding: 4px 8px;
}
</style>
