<script setup lang="ts">
import { NButton, NPopconfirm } from 'naive-ui';
import { computed, ref, watch } from 'vue';
import { whole } from '../../common/format.ts';
import { SOURCE_ERROR_KEYS } from '../../common/quantities.ts';
import CommandButton from '../components/CommandButton.vue';
import TitledPanel from '../components/TitledPanel.vue';
import { PlusIcon } from '../icons.ts';
import { command, readOnly } from '../service/client.ts';
import ChangesPanel from '../settings/ChangesPanel.vue';
import { useDraft } from '../settings/draft.ts';
import DraftButtons from '../settings/DraftButtons.vue';
import SettingFields from '../settings/SettingFields.vue';
import { baseName } from '../state/paths.ts';
import { cycle, settings } from '../state/timeline.ts';
import StationTable from './sources/StationTable.vue';

/** The rest follow in the schema's order. */
const FIRST_KEYS = [
  'role',
  'holdBack',
  ...SOURCE_ERROR_KEYS,
  'heightsBesideTemperatures',
  'errorCorrelation',
  'thinning',
  'blocklist',
];

const sources = computed(() => {
  const { sources: listed = [], twin } = settings.value ?? {};
  return [
    ...listed.map(({ name, role, path }, n) => ({ name, role, origin: path, at: ['sources', n] })),
    ...(twin ? [{ name: 'twin', role: twin.role, origin: 'The truth run', at: ['twin'] }] : []),
  ].map((source) => ({
    ...source,
    counts: cycle.value?.sources.find(({ name }) => name === source.name),
    fault: cycle.value?.sourceFaults?.find((fault) => fault.source === source.name),
  }));
});

const wanted = ref(0);
const chosen = computed(() => sources.value.at(wanted.value) ?? sources.value.at(-1));
watch(
  () => settings.value?.sources.length,
  (now = 0, before = now) => now > before && (wanted.value = now - 1),
);

const draft = useDraft();
const fields = computed(() => {
  const at = chosen.value?.at ?? [];
  const rank = ({ path }: { path: readonly unknown[] }): number =>
    FIRST_KEYS.indexOf(String(path[at.length])) + 1 || Infinity;
  const own = draft.fields.filter(({ path }) => path.length > at.length && at.every((key, n) => path[n] === key));
  return own.sort((a, b) => Math.sign(rank(a) - rank(b)) || 0);
});

function remove(): void {
  draft.revert();
  void command('editSettings', { edits: [{ path: chosen.value?.at ?? [] }] });
}
</script>

<template>
  <div class="view">
    <div class="stack">
      <TitledPanel
        class="list"
        title="Sources"
        :loads="[settings]"
        :empty="
          !sources.length &&
          'Without reports the ensemble runs free. Add a file, a folder or an address, or drop files on the window.'
        "
      >
        <template #tools><CommandButton name="addSource" :icon="PlusIcon" size="small" type="primary" /></template>
        <ul>
          <li v-for="({ name, role, origin, counts, fault }, n) in sources" :key="name">
            <button
              class="plain item"
              :class="{ chosen: name === chosen?.name }"
              :aria-pressed="name === chosen?.name"
              @click="wanted = n"
            >
              <span class="row">
                <strong class="one-line">{{ name }}</strong>
                <span class="role" :class="role">{{ role }}</span>
                <span v-if="fault" class="role wrong" :title="fault.text">{{
                  fault.isHeldBack ? 'held back' : 'looks wrong'
                }}</span>
              </span>
              <span class="row origin">
                <span class="muted one-line grow" :title="origin">{{ baseName(origin) }}</span>
                <span v-if="counts" class="numbers counts"
                  >{{ whole(counts.accepted) }} of {{ whole(counts.reports) }} accepted</span
                >
              </span>
            </button>
          </li>
        </ul>
      </TitledPanel>
      <TitledPanel
        class="grow"
        title="Source settings"
        :note="chosen?.name"
        :loads="[draft.form]"
        :empty="!fields.length && 'A source has a role, errors, thinning and a blocklist.'"
      >
        <template v-if="chosen?.at[0] === 'sources' && !readOnly" #tools>
          <NPopconfirm positive-text="Remove" @positive-click="remove">
            <template #trigger><NButton size="tiny" quaternary>Remove…</NButton></template>
            Its files and its past cycles are kept.
          </NPopconfirm>
        </template>
        <div class="stack form">
          <SettingFields
            class="grow"
            :draft
            :fields
            :depth="chosen?.at.length ?? 0"
            :disabled="Boolean(readOnly)"
            compact
          />
          <DraftButtons :draft view="sources" />
        </div>
      </TitledPanel>
    </div>
    <div class="stack">
      <StationTable class="grow" />
      <ChangesPanel class="changes" />
    </div>
  </div>
</template>

<style scoped>
.view {
  grid-template: minmax(0, 1fr) / max(340px, 25%) minmax(0, 1fr);
}
.list {
  flex: none;
  min-height: 130px;
  max-height: 38%;
}
.origin {
  font-size: 12px;
}
.counts {
  white-space: nowrap;
}
.role {
  padding: 0 6px;
  border: 1px solid;
  border-radius: 8px;
  color: var(--muted);
  font-size: 11px;
  line-height: 15px;
}
.assimilate {
  color: var(--accent);
}
.monitor {
  color: var(--good);
}
.wrong {
  color: var(--danger);
  white-space: nowrap;
}
.form {
  height: 100%;
}
.changes {
  flex: none;
  height: max(140px, 20%);
}
</style>
