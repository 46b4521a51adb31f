<script setup lang="ts">
import { NButton, NInput } from 'naive-ui';
import { computed, ref, watch } from 'vue';
import { counted, utc } from '../../common/format.ts';
import ChoiceSelect from '../components/ChoiceSelect.vue';
import CommandButton from '../components/CommandButton.vue';
import FormRow from '../components/FormRow.vue';
import PathInput from '../components/PathInput.vue';
import TitledPanel from '../components/TitledPanel.vue';
import ToolOutput from '../components/ToolOutput.vue';
import { command, tool } from '../service/client.ts';
import { isReporting } from '../state/actions.ts';
import { choiceOf, optionsOf } from '../state/choices.ts';
import { outputPath, stamp } from '../state/paths.ts';
import { cycle, cycles } from '../state/timeline.ts';

const CONTENTS = {
  feedback: 'Every report with its background, analysis, fate and reason.',
  analysis: 'The mean, spread and increment of each field, as CF NetCDF.',
  restart: 'Every member, to go on from elsewhere. Each cycle gets its own file.',
};
const EXTENSIONS = { csv: '.csv', ioda: '.nc4', dart: '.obs_seq' };

const what = choiceOf(() => optionsOf({ feedback: 'Feedback', analysis: 'Analysis', restart: 'Restart' }), 'feedback');
const scope = choiceOf(() => optionsOf({ this: 'The cycle on display', all: 'All cycles', range: 'A range' }), 'this');
const format = choiceOf(() => optionsOf({ csv: 'CSV', ioda: 'JEDI IODA (NetCDF)', dart: 'DART obs_seq' }), 'csv');
const levels = choiceOf(
  () => optionsOf({ sigma: "The model's σ levels", pressure: "ERA5's 37 pressure levels", list: 'These pressures' }),
  'sigma',
);
const levelList = ref('850, 500, 250');

const times = computed(() => cycles.value.map(({ timeMs }) => ({ value: timeMs, label: utc(timeMs) })));
const from = choiceOf(() => times.value, 0);
const to = choiceOf(() => times.value.filter(({ value }) => value >= from.value).reverse(), 0);

const range = computed(() => {
  const ends = {
    this: [cycle.value, cycle.value].map((one) => one?.timeMs),
    all: [0, -1].map((end) => cycles.value.at(end)?.timeMs),
    range: [from.value, to.value],
  };
  const [fromMs = 0, toMs = 0] = ends[scope.value];
  return { fromMs, toMs };
});
const count = computed(
  () => times.value.filter(({ value }) => value >= range.value.fromMs && value <= range.value.toMs).length,
);
const isApart = computed(() => what.value === 'restart' && count.value > 1);

const proposed = computed(() => {
  const extension = isApart.value ? '' : what.value === 'feedback' ? EXTENSIONS[format.value] : '.nc';
  return outputPath(`${what.value}-${[...new Set(Object.values(range.value))].map(stamp).join('-')}${extension}`);
});
const out = ref('');
// A path of the user's own is not replaced.
watch(proposed, (path, before = '') => out.value === before && (out.value = path), { immediate: true });

function start(): void {
  const options = {
    feedback: { format: format.value },
    analysis: {
      levels:
        levels.value === 'list'
          ? levelList.value
              .trim()
              .split(/[\s,;]+/)
              .join()
          : levels.value,
    },
    restart: {},
  }[what.value];
  void command('runTool', { tool: 'export', what: what.value, ...range.value, ...options, out: out.value });
}
</script>

<template>
  <div class="view">
    <TitledPanel title="Files of cycles" :empty="!cycle && 'There is nothing to export until a cycle has finished.'">
      <form class="stack" @submit.prevent="start">
        <FormRow label="What" :hint="CONTENTS[what.value]"
          ><ChoiceSelect v-model="what.value" :options="what.options" label="What"
        /></FormRow>
        <FormRow label="Cycles" :hint="count === 1 ? utc(range.fromMs) : counted(count, 'cycle')">
          <ChoiceSelect v-model="scope.value" :options="scope.options" label="Cycles" />
        </FormRow>
        <FormRow v-if="scope.value === 'range'" label="From and to">
          <ChoiceSelect v-model="from.value" :options="from.options" label="From" />
          <ChoiceSelect v-model="to.value" :options="to.options" label="To" />
        </FormRow>
        <FormRow v-if="what.value === 'feedback'" label="Format"
          ><ChoiceSelect v-model="format.value" :options="format.options" label="Format"
        /></FormRow>
        <FormRow v-if="what.value === 'analysis'" label="Levels">
          <ChoiceSelect v-model="levels.value" :options="levels.options" label="Levels" />
          <NInput
            v-if="levels.value === 'list'"
            v-model:value="levelList"
            class="grow"
            :input-props="{ 'aria-label': 'Pressures' }"
          >
            <template #suffix><span class="muted">hPa</span></template>
          </NInput>
        </FormRow>
        <FormRow label="Write to" hint="On the machine that runs Windlass. A folder gets one file for each cycle.">
          <PathInput v-model="out" label="Write to" :kinds="[isApart ? 'folder' : 'save']" />
        </FormRow>
        <FormRow label=""
          ><NButton type="primary" attr-type="submit" :disabled="!out || tool?.status === 'running'"
            >Export</NButton
          ></FormRow
        >
      </form>
    </TitledPanel>
    <TitledPanel title="Report and charts">
      <div class="stack">
        <p>
          The report is one HTML file of the run up to the cycle on display: alerts, map, charts, tables and settings.
          It needs no network, so it can be mailed and kept.
        </p>
        <div><CommandButton name="report" :loading="isReporting" /></div>
        <p class="muted">
          Any chart or map is saved as PNG, and its data as CSV, from the arrow in its own heading. A forecast from a
          cycle is under Tools.
        </p>
      </div>
    </TitledPanel>
    <ToolOutput class="output" :tools="['export']" when-empty="The files that are written will be listed here." />
  </div>
</template>

<style scoped>
.view {
  grid-template: minmax(300px, auto) minmax(0, 1fr) / minmax(0, 1.65fr) minmax(0, 1fr);
}
form {
  max-width: 760px;
  padding: 4px 0;
}
.output {
  grid-column: 1 / -1;
}
</style>
