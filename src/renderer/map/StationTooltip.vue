<script setup lang="ts">
import { computed } from 'vue';
import { decimal, fateLabel, position, utc } from '../format.ts';
import { catalogue } from '../service/client.ts';
import type { Size } from '../size.ts';
import type { Mark } from './marks.ts';

const GAP_PX = 10;

const { mark, size } = defineProps<{ mark: Mark; size: Size }>();

/** It opens towards the middle of the map, where there is room. */
const place = computed(() => {
  const px = (distance: number): string => `${distance + GAP_PX}px`;
  return {
    ...(mark.x < size.width / 2 ? { left: px(mark.x) } : { right: px(size.width - mark.x) }),
    ...(mark.y < size.height / 2 ? { top: px(mark.y) } : { bottom: px(size.height - mark.y) }),
  };
});
const rows = computed(() => {
  const { observedHpa, ombHpa, omaHpa } = mark.station;
  return Object.entries({ 'Station pressure': observedHpa, 'O−B': ombHpa, 'O−A': omaHpa });
});
</script>

<template>
  <div role="tooltip" class="tooltip" :style="place">
    <strong>{{ mark.station.station }}</strong> · {{ fateLabel(mark.station.fate) }}
    <p class="muted">{{ mark.station.source }} · {{ position(mark.station.latDeg, mark.station.lonDeg) }}</p>
    <p class="muted">{{ utc(mark.station.timeMs) }}</p>
    <table>
      <tbody>
        <tr v-for="[label, hpa] in rows" :key="label">
          <th scope="row">{{ label }}</th>
          <td>{{ decimal(hpa) }} hPa</td>
        </tr>
      </tbody>
    </table>
    <p v-if="mark.kind === 'rejected'">Rejected: {{ catalogue?.fates[mark.station.fate] }}</p>
  </div>
</template>

<style scoped>
.tooltip {
  position: absolute;
  max-width: 270px;
  padding: 6px 10px;
  border: 1px solid var(--border);
  border-radius: 4px;
  background: var(--panel);
  box-shadow: 0 2px 8px #0003;
  font-size: 12px;
  overflow-wrap: anywhere;
  pointer-events: none;
}
</style>
