<script setup lang="ts">
import { NButton } from 'naive-ui';
import { computed, ref, shallowRef, useTemplateRef, watchEffect, watchPostEffect } from 'vue';
import type { CycleMap } from '../../main/service/contract.ts';
import { utc } from '../format.ts';
import { useSize } from '../size.ts';
import { palette } from '../theme.ts';
import { drawEarth, drawIsobars, drawMarks, labelIsobars } from './draw.ts';
import { traceIsobars } from './isobars.ts';
import MapLegend from './MapLegend.vue';
import { colourLimitHpa, markAt, placeMarks } from './marks.ts';
import { projectionOf, regionOf, type Point, type Region } from './projection.ts';
import StationTooltip from './StationTooltip.vue';

const { map } = defineProps<{ map?: CycleMap }>();

const canvas = useTemplateRef('canvas');
const size = useSize(useTemplateRef('frame'));
const stations = computed(() => map?.stations ?? []);

// The first region found is kept, so that the map stands still from cycle to cycle.
const region = shallowRef<Region>();
watchEffect(() => (region.value ??= regionOf(stations.value)));
const wantsGlobe = ref(false);

const projection = computed(() => projectionOf(wantsGlobe.value ? undefined : region.value, size.value));
const isobars = computed(() => (map ? traceIsobars(map.seaLevelPressureHpa, projection.value, size.value) : []));
const marks = computed(() => placeMarks(stations.value, projection.value, size.value));
const limitHpa = computed(() => colourLimitHpa(stations.value));

const pointer = ref<Point>();
const hovered = computed(() => pointer.value && markAt(marks.value, ...pointer.value));

watchPostEffect(() => {
  const { width, height } = size.value;
  const context = canvas.value?.getContext('2d');
  if (!context || !width || !height) return;
  // Setting the size also clears the canvas and its clip.
  context.canvas.width = width * devicePixelRatio;
  context.canvas.height = height * devicePixelRatio;
  context.scale(devicePixelRatio, devicePixelRatio);
  const sheet = { context, size: size.value, palette: palette.value };
  drawEarth(sheet, projection.value);
  drawIsobars(sheet, isobars.value);
  drawMarks(sheet, marks.value, limitHpa.value);
  labelIsobars(sheet, isobars.value, projection.value);
});
</script>

<template>
  <div class="pressure-map">
    <div ref="frame" class="frame">
      <canvas
        ref="canvas"
        role="img"
        :aria-label="map ? `Analysis of ${utc(map.time)}` : 'Empty map'"
        :style="{ width: `${size.width}px`, height: `${size.height}px` }"
        @pointermove="pointer = [$event.offsetX, $event.offsetY]"
        @pointerleave="pointer = undefined"
      />
      <p v-if="!map" class="waiting">The first analysis will appear here.</p>
      <div v-if="region" class="extent">
        <NButton size="tiny" @click="wantsGlobe = !wantsGlobe">{{ wantsGlobe ? 'Show region' : 'Show globe' }}</NButton>
      </div>
      <StationTooltip v-if="hovered" :mark="hovered" :size />
    </div>
    <MapLegend v-if="map" :limit-hpa :outside="stations.length - marks.length" />
  </div>
</template>

<style scoped>
.pressure-map {
  display: flex;
  flex-direction: column;
  gap: 6px;
  height: 100%;
}
.frame {
  position: relative;
  display: grid;
  flex: 1;
  place-items: center;
  overflow: hidden;
}
canvas {
  position: absolute;
  top: 0;
  left: 0;
}
.waiting,
.extent {
  position: absolute;
  border-radius: 4px;
  background: var(--panel);
}
.waiting {
  padding: 6px 12px;
  border: 1px solid var(--border);
}
.extent {
  top: 6px;
  right: 6px;
  display: flex;
}
</style>
