<script setup lang="ts">
import { sort } from 'd3-array';
import { NButton } from 'naive-ui';
import { computed } from 'vue';
import { comparisonFigure, scoresOf, sharedMeans } from '../../common/figures/comparison.ts';
import { axisTitle } from '../../common/figures/figure.ts';
import { GLOBAL_SIZES } from '../../common/figures/operations.ts';
import { decimal, minute, whole } from '../../common/format.ts';
import { changeCells } from '../../common/tables.ts';
import type { GlobalSizes } from '../../engine/diagnostics/ensemble.ts';
import FigurePanel from '../charts/FigurePanel.vue';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import CommandButton from '../components/CommandButton.vue';
import TablePanel from '../components/TablePanel.vue';
import TitledPanel from '../components/TitledPanel.vue';
import { GitBranchIcon } from '../icons.ts';
import { command, compared, experiment, run } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';
import { choiceOf, quantity, role } from '../state/choices.ts';
import { show } from '../state/navigation.ts';
import { choosePaths, parentOf } from '../state/paths.ts';
import { chartCycles, chartedCycles, cycles } from '../state/timeline.ts';

/** Every branch differs in these, so they come last. */
const INCIDENTAL = /^(start|cycles|initial|firstGuess)$/;

const recent = useLoaded('recent', () => ({}));
const other = useLoaded(
  'history',
  () => (compared.value ? { compared: true } : undefined),
  () => compared.value?.revision,
);
const differences = useLoaded(
  'differences',
  () => (compared.value ? { from: 'compared' as const } : undefined),
  () => [compared.value, experiment.value].map((one) => [one?.revision, one?.settingsRevision]),
);

const candidates = computed(
  () =>
    recent.value?.filter(({ path, summary }) => path !== experiment.value?.path && typeof summary !== 'string') ?? [],
);
const size = choiceOf(
  () => Object.entries(GLOBAL_SIZES).map(([value, { label }]) => ({ value: value as keyof GlobalSizes, label })),
  'surfacePressureHpa',
);

const names = computed(() => {
  const [own, others] = [experiment.value?.name ?? '', compared.value?.name ?? ''];
  return [own, own === others ? `${others} (other)` : others];
});
const runs = computed(() =>
  [cycles.value, other.value?.cycles ?? []].map((all, n) => ({ name: names.value[n], cycles: all })),
);
const scores = computed(() =>
  scoresOf(
    quantity.value,
    role.value,
    size.value,
    runs.value.some((one) => one.cycles.at(-1)?.trueError),
  ),
);

const figures = computed(() => {
  const [own, others] = runs.value;
  const isWhole = chartedCycles.value.length === own.cycles.length;
  const [fromMs, toMs] = [0, -1].map((end) => chartedCycles.value.at(end)?.timeMs ?? NaN);
  const beside = isWhole
    ? others.cycles.slice(-Math.max(chartCycles.value, others.cycles.filter(({ timeMs }) => timeMs >= fromMs).length))
    : others.cycles.filter(({ timeMs }) => timeMs >= fromMs && timeMs <= toMs);
  return scores.value.map((score) =>
    comparisonFigure(score, [
      { ...own, cycles: chartedCycles.value },
      { ...others, cycles: beside },
    ]),
  );
});

const means = computed(() => ({
  head: ['Mean', 'Cycles', names.value[1], names.value[0], 'Change (%)'],
  rows: scores.value.flatMap((score) => {
    const {
      cycles: count,
      means: [own, others],
    } = sharedMeans(score, runs.value);
    const shown = (value: number): string => (score.units ? decimal(value) : whole(value));
    return count
      ? [
          [
            axisTitle({ ...score, label: score.title }),
            whole(count),
            shown(others),
            shown(own),
            decimal(100 * (own / others - 1), 1),
          ],
        ]
      : [];
  }),
}));
const haveBothRun = computed(() => Boolean(experiment.value?.cyclesDone && compared.value?.cyclesDone));
const settingsTable = computed(() => ({
  head: ['Setting', names.value[1], names.value[0], 'Cycles (UTC)'],
  words: 4,
  rows: sort(differences.value ?? [], ({ key }) => INCIDENTAL.test(key)).map(({ span, ...change }) => [
    ...changeCells(change),
    span ? [...new Set([span.fromMs, span.toMs])].map(minute).join(' to\n') : haveBothRun.value ? 'all' : 'planned',
  ]),
}));

async function chooseOther(): Promise<void> {
  const [path] = await choosePaths({
    title: 'Compare with an experiment',
    kind: 'folder',
    from: parentOf(experiment.value?.path ?? '.'),
  });
  if (path) await command('compare', { path });
}

async function swap(): Promise<void> {
  const [own, others] = [experiment.value?.path, compared.value?.path ?? ''];
  if ((await command('open', { path: others })) !== undefined) await command('compare', { path: own });
  show('compare');
}
</script>

<template>
  <div v-if="compared" class="view both">
    <div class="toolbar">
      <p class="one-line" :title="compared.path">
        <span class="muted">Beside</span> <strong>{{ compared.name }}</strong>
      </p>
      <ChoiceSelect
        v-model="quantity.value"
        :options="quantity.options"
        label="Reports"
        :width="146"
        captioned
        class="fixed"
      />
      <ChoiceSelect v-model="role.value" :options="role.options" label="Role" :width="114" class="fixed" />
      <ChoiceSelect v-model="size.value" :options="size.options" label="Global" :width="180" captioned class="fixed" />
      <span class="grow" />
      <div class="row fixed">
        <NButton :disabled="Boolean(run)" title="Open the other experiment, beside this one" @click="swap"
          >Swap</NButton
        >
        <NButton @click="chooseOther">Choose another…</NButton>
        <NButton @click="command('compare', {})">End comparison</NButton>
      </div>
    </div>
    <FigurePanel v-for="figure in figures" :key="figure.title" :figure :loads="[other]" />
    <TablePanel
      title="Means over the cycles of both"
      :table="means"
      :loads="[other]"
      when-empty="The two have no analysis time in common yet."
    />
    <TablePanel
      title="Settings that differ"
      help="These are the settings that the cycles ran with. An experiment that has no cycle yet shows those of its file."
      :table="settingsTable"
      :loads="[differences]"
      when-empty="Their cycles ran with the same settings."
    />
  </div>
  <div v-else class="view">
    <TitledPanel
      title="Compare"
      empty="Put a second experiment on the same charts. To try a change, branch from a cycle: the branch opens beside this experiment."
    >
      <template #remedy>
        <div class="row">
          <CommandButton name="branch" :icon="GitBranchIcon" type="primary" />
          <NButton @click="chooseOther">Choose an experiment…</NButton>
        </div>
        <p v-if="candidates.length" class="muted">Or a recent one:</p>
        <ul>
          <li v-for="{ path, name } in candidates" :key="path">
            <button class="plain link" :title="path" @click="command('compare', { path })">{{ name }}</button>
          </li>
        </ul>
      </template>
    </TitledPanel>
  </div>
</template>

<style scoped>
.both {
  grid-template: auto repeat(2, minmax(0, 1fr)) 212px / repeat(12, minmax(0, 1fr));
}
/* Four charts at the reports, three global ones, and two tables. */
.both > section {
  grid-column: span 4;
}
.both > section:nth-of-type(-n + 4) {
  grid-column: span 3;
}
.both > section:nth-last-child(2) {
  grid-column: span 5;
}
.both > section:last-child {
  grid-column: span 7;
}
.fixed {
  flex: none;
}
section:last-child :deep(td) {
  min-width: 124px;
  overflow-wrap: anywhere;
}
section:last-child :deep(:is(th, td):is(:first-child, :last-child)) {
  white-space: pre;
}
li {
  padding: 2px;
}
</style>
