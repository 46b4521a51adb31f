<script setup lang="ts">
import { NButton } from 'naive-ui';
import { decimal } from '../../../common/format.ts';
import { catalogue, command, tool } from '../../service/client.ts';
</script>

<template>
  <div class="stack">
    <ul>
      <li
        v-for="{ name, description, parameters, licence, isCached } in catalogue?.checkpoints"
        :key="name"
        class="row"
      >
        <strong class="grow">{{ description }}</strong>
        <span class="muted grow numbers">{{ decimal(parameters / 1e6, 1) }} million parameters</span>
        <span class="muted grow">{{ licence }}</span>
        <NButton
          size="small"
          :disabled="isCached || tool?.status === 'running'"
          :aria-label="`Download ${name}`"
          @click="command('runTool', { tool: 'download', name })"
        >
          {{ isCached ? 'Downloaded' : 'Download' }}
        </NButton>
      </li>
    </ul>
    <p class="muted">
      NeuralGCM weights © Google LLC; Kochkov et al., Nature 632, 1060–1066 (2024). They come from Google's servers, and
      are kept in the cache.
    </p>
  </div>
</template>

<style scoped>
.stack {
  max-width: 720px;
}
li {
  padding: 4px 0;
  border-bottom: 1px solid var(--border);
}
</style>
