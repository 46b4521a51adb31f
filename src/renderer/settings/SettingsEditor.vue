<script setup lang="ts">
// All the settings but those of the sources, section by section or by a search.
import { group } from 'd3-array';
import { NInput } from 'naive-ui';
import { computed, ref } from 'vue';
import { labelOf } from '../../common/setting-words.ts';
import type { KeyPath } from '../../engine/experiment/settings/keys.ts';
import { SearchIcon } from '../icons.ts';
import { keyOf, type Draft } from './draft.ts';
import SettingFields from './SettingFields.vue';

const GENERAL = 'general';

const { draft, withSources } = defineProps<{ draft: Draft; disabled: boolean; withSources?: boolean }>();

const chosen = ref('filter');
const search = ref('');

function sectionOf({ path, kind }: { path: KeyPath; kind?: string }): string {
  if (path[0] === 'sources') return keyOf(path.slice(0, 2));
  return path.length > 1 || kind === 'section' ? String(path[0]) : GENERAL;
}

const offered = computed(() => draft.fields.filter(({ path }) => withSources || path[0] !== 'sources'));
const sections = computed(() => group(offered.value, sectionOf));
const fields = computed(() => {
  const word = search.value.trim().toLowerCase();
  if (!word) return sections.value.get(chosen.value) ?? [];
  return offered.value.filter(({ path, description }) =>
    `${keyOf(path)} ${labelOf(path)} ${description}`.toLowerCase().includes(word),
  );
});
const depth = computed(() => (search.value.trim() || chosen.value === GENERAL ? 0 : chosen.value.split('.').length));

function titleOf(section: string): string {
  const source = draft.fields.find(({ path }) => keyOf(path) === `${section}.name`);
  return source ? `Source: ${source.value}` : labelOf([section]);
}
const hasEdits = (section: string): boolean =>
  sections.value.get(section)?.some(({ path }) => draft.isEdited(path)) ?? false;
</script>

<template>
  <div class="editor">
    <div class="stack">
      <NInput
        v-model:value="search"
        clearable
        placeholder="Search"
        class="own-enter"
        :input-props="{ 'aria-label': 'Search settings' }"
      >
        <template #prefix><SearchIcon class="icon muted" /></template>
      </NInput>
      <ul class="grow">
        <li v-for="section in sections.keys()" :key="section">
          <button
            class="plain item one-line"
            :class="{ chosen: section === chosen && !search }"
            @click="[chosen, search] = [section, '']"
          >
            {{ titleOf(section) }} <span v-if="hasEdits(section)" class="link" title="Edited">●</span>
          </button>
        </li>
      </ul>
    </div>
    <SettingFields v-if="fields.length" :draft :fields :depth :disabled />
    <p v-else class="muted">No setting matches the search.</p>
  </div>
</template>

<style scoped>
.editor {
  display: grid;
  grid-template: minmax(0, 1fr) / 160px minmax(0, 1fr);
  gap: 20px;
}
.stack ul {
  overflow: auto;
}
.item {
  display: block;
  padding-block: 4px;
}
</style>
