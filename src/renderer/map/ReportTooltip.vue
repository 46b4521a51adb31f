<script setup lang="ts">
import { computed } from 'vue';
import { decimal, position, spaced, utc, whole } from '../../common/format.ts';
import { unitsOf } from '../../common/quantities.ts';
import { useLoaded } from '../service/loaded.ts';

const { timeMs, row } = defineProps<{ timeMs: number; row: number }>();
const loaded = useLoaded('reports', () => ({ timeMs, rows: [row] }));
const report = computed(() => loaded.value?.[0]);

const lines = computed(() => {
  if (!report.value) return {};
  const { quantity, observed, background, analysis, heightGapM, pressureHpa } = report.value;
  const inUnits = (value: number | null): string => `${decimal(value)} ${unitsOf(quantity)}`;
  return {
    Observed: inUnits(observed),
    'O−B': inUnits((observed ?? NaN) - (background ?? NaN)),
    'O−A': inUnits((observed ?? NaN) - (analysis ?? NaN)),
    ...(quantity === 'pressure' ? { 'Height gap': `${whole(heightGapM)} m` } : { Level: `${whole(pressureHpa)} hPa` }),
  };
});
</script>

<template>
  <template v-if="report">
    <p>
      <strong>{{ report.station || 'No name' }}</strong> · {{ spaced(report.fate) }}
    </p>
    <p class="muted">{{ report.source }} · {{ position(report.latDeg, report.lonDeg, 1) }}</p>
    <p class="muted">{{ utc(report.timeMs) }}</p>
    <p v-for="(text, label) in lines" :key="label" class="row numbers">
      <span class="grow">{{ label }}</span> {{ text }}
    </p>
    <p v-if="report.verdict === 'rejected'" class="muted">{{ report.reason }}</p>
  </template>
  <p v-else class="muted">{{ loaded.error ?? 'Reading…' }}</p>
</template>
