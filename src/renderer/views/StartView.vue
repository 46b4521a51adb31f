<script setup lang="ts">
import { NButton } from 'naive-ui';
import { ref } from 'vue';
import type { RequestOf } from '../../main/service/contract.ts';
import NoticeList from '../components/NoticeList.vue';
import TitledPanel from '../components/TitledPanel.vue';
import { catalogue, command } from '../service/client.ts';

const opening = ref<string>();

async function open(name: RequestOf<'openExample'>['name']): Promise<void> {
  opening.value = name;
  await command('openExample', { name });
  opening.value = undefined;
}
</script>

<template>
  <main>
    <h1>Windlass</h1>
    <p class="muted">Cycle an ensemble filter around a global weather model. Begin with an example.</p>
    <NoticeList />
    <TitledPanel v-for="{ name, description } in catalogue?.examples" :key="name" :title="name">
      <div class="example">
        <p>{{ description }}</p>
        <NButton
          type="primary"
          size="small"
          :aria-label="`Open ${name}`"
          :loading="opening === name"
          @click="open(name)"
        >
          Open
        </NButton>
      </div>
    </TitledPanel>
    <p class="muted">
      For your own reports, make an experiment with <code>windlass init DIR</code> and open it with
      <code>windlass DIR</code>.
    </p>
  </main>
</template>

<style scoped>
main {
  display: grid;
  gap: 12px;
  max-width: 720px;
  margin: 0 auto;
  padding: 16vh 16px 16px;
}
.example {
  display: flex;
  gap: 16px;
  align-items: center;
  justify-content: space-between;
}
</style>
