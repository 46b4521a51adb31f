<script setup lang="ts">
import { NButton, NSpin } from 'naive-ui';
import { ref } from 'vue';
import { minute } from '../../common/format.ts';
import type { RecentExperiment } from '../../main/service/catalogue.ts';
import type { ExampleName } from '../../main/service/requests.ts';
import CommandButton from '../components/CommandButton.vue';
import IconButton from '../components/IconButton.vue';
import TitledPanel from '../components/TitledPanel.vue';
import icon from '../icon.svg';
import { FolderIcon, LockIcon, PlusIcon, XIcon } from '../icons.ts';
import { catalogue, command, run } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { doneText } from '../shell/run-status.ts';
import { openFolder } from '../state/actions.ts';
import { show } from '../state/navigation.ts';
import { worded } from '../words.ts';

const recent = useLoaded('recent', () => ({}));
const making = ref<ExampleName>();

async function openExample(name: ExampleName): Promise<void> {
  making.value = name;
  if ((await command('openExample', { name })) !== undefined) show('operations');
  making.value = undefined;
}

async function open(path: string): Promise<void> {
  if ((await command('open', { path })) !== undefined) show('operations');
}

function described({ summary }: RecentExperiment): string {
  if (typeof summary === 'string') return summary;
  const { model, method, members, lastRun } = summary;
  const state = ['running', 'died', 'failed'].includes(lastRun.state) && lastRun.state;
  return [model, method, `${members} members`, doneText(summary), state].filter(Boolean).join(' · ');
}
</script>

<template>
  <div class="start">
    <header class="row">
      <img :src="icon" alt="" width="44" height="44" />
      <div class="grow">
        <h1>
          Windlass <span class="muted">{{ catalogue?.version }}</span>
        </h1>
        <p class="muted">Cycle an ensemble filter around a global weather model.</p>
      </div>
      <CommandButton name="new" :icon="PlusIcon" type="primary" />
      <CommandButton name="open" :icon="FolderIcon" />
      <NButton
        :disabled="Boolean(run)"
        title="Watch a folder without being able to change it"
        @click="openFolder(true)"
      >
        <template #icon><LockIcon class="icon" /></template>
        Open read-only…
      </NButton>
    </header>
    <TitledPanel
      title="Recent experiments"
      :loads="[recent]"
      :empty="!recent.value?.length && 'None yet. An example is the quickest way in.'"
    >
      <ul>
        <li v-for="entry in recent.value" :key="entry.path" class="row">
          <button class="plain item grow" :aria-label="`Open ${entry.path}`" @click="open(entry.path)">
            <span class="row">
              <strong class="one-line grow">{{ entry.name }}</strong>
              <span class="muted numbers small">{{ minute(entry.openedMs) }} UTC</span>
            </span>
            <span class="small" :class="{ fault: typeof entry.summary === 'string' }">{{ described(entry) }}</span>
            <span class="muted one-line small">{{ entry.path }}</span>
          </button>
          <IconButton
            :icon="XIcon"
            :label="`Take ${entry.name} off this list`"
            @click="command('forget', { path: entry.path }).then(recent.reload)"
          />
        </li>
      </ul>
    </TitledPanel>
    <TitledPanel title="Examples">
      <ul>
        <li v-for="{ name, description } in catalogue?.examples" :key="name">
          <button
            class="plain item"
            :aria-label="`Open the example ${name}`"
            :disabled="Boolean(making)"
            @click="openExample(name)"
          >
            <span class="row"
              ><strong class="link grow">{{ name }}</strong
              ><NSpin v-if="making === name" :size="14"
            /></span>
            <span class="muted">{{ worded(description) }}</span>
          </button>
        </li>
      </ul>
    </TitledPanel>
  </div>
</template>

<style scoped>
.start {
  display: grid;
  grid-template: auto minmax(0, auto) / minmax(0, 1.5fr) minmax(0, 1fr);
  gap: 20px 12px;
  max-width: 1000px;
  max-height: 100%;
  margin: 0 auto;
  padding: 9vh 16px 16px;
}
header {
  grid-column: 1 / -1;
}
img {
  margin-right: 6px;
}
h1 {
  font-size: 21px;
  font-weight: 600;
  line-height: 1.2;
}
h1 span {
  font-size: 13px;
  font-weight: normal;
}
section {
  min-height: 280px;
}
.small {
  display: block;
  font-size: 12px;
}
</style>
