<script setup lang="ts">
import { NButton } from 'naive-ui';
import { computed } from 'vue';
import { minute, spaced, utc, whole } from '../../common/format.ts';
import { regionOf } from '../../common/map/projection.ts';
import TitledPanel from '../components/TitledPanel.vue';
import WeatherMap from '../map/WeatherMap.vue';
import type { Loaded } from '../service/loaded.ts';
import { worded } from '../words.ts';

const { preview } = defineProps<{ preview: Loaded<'previewSource'>; isAddress: boolean }>();
const emit = defineEmits<{ fetch: [] }>();

const extent = computed(() => (preview.value && regionOf(preview.value.positions)) ?? 'globe');

const facts = computed(() => {
  if (!preview.value) return {};
  const { format, period, rows, stations, variables } = preview.value;
  return {
    Format: format,
    Period: period ? `${minute(period.firstMs)} to ${utc(period.lastMs)}` : 'none',
    Rows: `${whole(rows)}, of ${whole(stations)} ${stations === 1 ? 'station' : 'stations'}`,
    Variables: variables
      .map(
        ({ name, rows: count, supported }) => `${spaced(name)} ${whole(count)}${supported ? '' : ' (not supported)'}`,
      )
      .join(', '),
  };
});
</script>

<template>
  <TitledPanel
    title="Preview"
    :loads="[preview]"
    :empty="
      !preview.value &&
      (isAddress
        ? 'An address is contacted only when you ask, or when the experiment follows the clock.'
        : 'Choose a file, or drop one on the window, to see what it holds before it is added.')
    "
  >
    <template v-if="isAddress" #remedy><NButton @click="emit('fetch')">Download and preview</NButton></template>
    <div v-if="preview.value" class="stack preview">
      <div class="words">
        <dl>
          <template v-for="(text, label) in facts" :key="label">
            <dt class="muted">{{ label }}</dt>
            <dd>{{ text }}</dd>
          </template>
          <dt class="muted">Problems</dt>
          <dd>
            <p v-if="!preview.value.problems.length && !preview.value.warnings.length">None found</p>
            <p v-if="preview.value.problems.length">
              <span v-for="({ name, rows, description }, n) in preview.value.problems" :key="name" :title="description"
                >{{ n ? ', ' : '' }}{{ spaced(name) }} {{ whole(rows) }}</span
              >
            </p>
            <p v-for="warning in preview.value.warnings" :key="warning" class="caution">{{ worded(warning) }}</p>
          </dd>
        </dl>
      </div>
      <div class="grow coverage"><WeatherMap :marks="preview.value.positions" :extent label="Coverage" /></div>
    </div>
  </TitledPanel>
</template>

<style scoped>
.preview {
  height: 100%;
}
.words {
  max-height: 48%;
  overflow: auto;
}
dl {
  display: grid;
  grid-template-columns: auto minmax(0, 1fr);
  gap: 1px 14px;
  font-size: 12.5px;
  overflow-wrap: anywhere;
}
.coverage {
  position: relative;
}
</style>
