<script setup lang="ts">
import { decimal, whole } from '../format.ts';
import { ISOBAR_STEP_HPA } from './isobars.ts';
import { divergingColour } from './marks.ts';

defineProps<{ limitHpa: number; outside: number }>();

const stops = Array.from({ length: 11 }, (_, n) => divergingColour(n / 5 - 1));
</script>

<template>
  <div class="legend">
    <span class="scale">
      O−B (hPa)
      <span class="muted">≤ {{ decimal(-limitHpa, 0) }}</span>
      <span class="ramp" :style="{ background: `linear-gradient(to right, ${stops.join()})` }">0</span>
      <span class="muted">≥ {{ decimal(limitHpa, 0) }}</span>
    </span>
    <span>● assimilated</span>
    <span>■ monitored</span>
    <span>✕ rejected</span>
    <span class="muted">Analysed isobars every {{ ISOBAR_STEP_HPA }} hPa</span>
    <span v-if="outside" class="muted">{{ whole(outside) }} off the map</span>
  </div>
</template>

<style scoped>
.legend {
  display: flex;
  flex-wrap: wrap;
  gap: 2px 14px;
  align-items: center;
  font-size: 12px;
}
.scale {
  display: flex;
  gap: 6px;
  align-items: center;
}
.ramp {
  width: 120px;
  color: #20262c;
  font-size: 11px;
  line-height: 13px;
  text-align: center;
}
</style>
