<script setup lang="ts">
import { sum } from 'd3-array';
import { computed } from 'vue';
import { VERDICT_COLOURS } from '../../../common/figures/operations.ts';
import { spaced, whole } from '../../../common/format.ts';
import TitledPanel from '../../components/TitledPanel.vue';
import { saveCsv } from '../../save.ts';
import { catalogue } from '../../service/client.ts';
import { listedFate } from '../../state/navigation.ts';
import { cycle } from '../../state/timeline.ts';

const ORDER = Object.keys(VERDICT_COLOURS);

const fates = computed(() =>
  (catalogue.value?.fates ?? [])
    .map((fate) => ({ ...fate, count: cycle.value?.fates[fate.name] ?? 0 }))
    .filter(({ count }) => count)
    .sort((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict) || b.count - a.count),
);
const saves = {
  'Save data as CSV': () =>
    saveCsv('Fates', [['Fate', 'Reports'], ...fates.value.map(({ name, count }) => [name, count])]),
};
</script>

<template>
  <TitledPanel
    title="Fates"
    :note="fates.length ? `of ${whole(sum(fates, ({ count }) => count))} rows` : undefined"
    :saves
    :empty="!fates.length && (cycle ? 'No report fell in this window.' : 'No cycle yet.')"
  >
    <ul>
      <li v-for="{ name, description, verdict, count } in fates" :key="name">
        <button class="plain item row" :title="`${description} Click to list them.`" @click="listedFate = name">
          <span class="swatch" :style="{ color: `var(--${VERDICT_COLOURS[verdict]})` }" />
          <span class="grow">{{ spaced(name) }}</span>
          <span class="numbers">{{ whole(count) }}</span>
        </button>
      </li>
    </ul>
  </TitledPanel>
</template>

<style scoped>
ul {
  display: grid;
  grid-template-columns: repeat(auto-fill, minmax(172px, 1fr));
  gap: 0 8px;
  font-size: 12.5px;
  white-space: nowrap;
}
.item {
  gap: 5px;
  padding: 1px 2px;
}
.swatch {
  flex: none;
  width: 7px;
  height: 7px;
  background: currentcolor;
}
</style>
