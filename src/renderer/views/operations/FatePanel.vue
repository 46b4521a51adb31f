<script setup lang="ts">
import { sum } from 'd3-array';
import { computed } from 'vue';
import { VERDICT_COLOURS } from '../../../common/figures/operations.ts';
import { spaced, whole } from '../../../common/format.ts';
import TitledPanel from '../../components/TitledPanel.vue';
import { saveCsv } from '../../save.ts';
import { catalogue } from '../../service/client.ts';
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
    <dl>
      <div
        v-for="{ name, description, verdict, count } in fates"
        :key="name"
        class="row"
        :title="`${spaced(name)}: ${description}`"
      >
        <dt class="grow one-line">
          <span :style="{ color: `var(--${VERDICT_COLOURS[verdict]})` }" aria-hidden="true" />{{ spaced(name) }}
        </dt>
        <dd class="numbers">{{ whole(count) }}</dd>
      </div>
    </dl>
  </TitledPanel>
</template>

<style scoped>
dl {
  columns: 146px;
  column-gap: 16px;
  font-size: 12.5px;
}
.row {
  gap: 4px;
  padding: 1px 0;
}
span {
  display: inline-block;
  width: 7px;
  height: 7px;
  margin: 0 5px 1px 0;
  background: currentcolor;
}
</style>
