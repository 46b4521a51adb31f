<script setup lang="ts">
import { bisector, range } from 'd3-array';
import { computed, useTemplateRef } from 'vue';
import { dayOf, hourOf } from '../../common/figures/time-ticks.ts';
import { utc } from '../../common/format.ts';
import { useSize } from '../size.ts';
import { cycle, cycles, goTo, history, place } from '../state/timeline.ts';

const LABEL_PX = 96;
const NARROWEST_DIVIDED_PX = 5;

const { planned } = defineProps<{ planned: number }>();

const size = useSize(useTemplateRef('strip'));
/** A plan of thousands must not squeeze the first few cycles into a corner. */
const slots = computed(() => {
  const done = cycles.value.length;
  return Math.max(done, Math.min(planned, Math.max(40, 2 ** Math.ceil(Math.log2(done + 1)))));
});
const cellPx = computed(() => size.value.width / slots.value);
const span = (first: number, count: number) => ({
  left: `${first * cellPx.value}px`,
  width: `${Math.max(2, count * cellPx.value)}px`,
});
const placeOf = (ms: number): number => bisector(({ timeMs }: { timeMs: number }) => timeMs).left(cycles.value, ms);

const alerts = computed(() =>
  (history.value?.alerts ?? []).map(({ severity, title, fromMs, toMs }) => ({
    severity,
    title,
    style: span(placeOf(fromMs), placeOf(toMs) - placeOf(fromMs) + 1),
  })),
);
const changes = computed(() => [...new Set(history.value?.changes.map(({ timeMs }) => placeOf(timeMs)))]);
const dividers = computed(() => (cellPx.value < NARROWEST_DIVIDED_PX ? [] : range(1, slots.value)));

const labels = computed(() => {
  const needed = Math.ceil(LABEL_PX / (cellPx.value || LABEL_PX));
  const stride = needed <= 2 ? needed : 4 * Math.ceil(needed / 4);
  return range(0, cycles.value.length, stride)
    .filter((n) => n * cellPx.value + 0.8 * LABEL_PX < size.value.width)
    .map((n) => {
      const { timeMs } = cycles.value[n];
      return { left: `${n * cellPx.value}px`, text: `${dayOf(timeMs)} ${hourOf(timeMs)}` };
    });
});

function drag(event: PointerEvent): void {
  const strip = event.currentTarget as HTMLElement;
  if (event.type === 'pointerdown') strip.setPointerCapture(event.pointerId);
  if (strip.hasPointerCapture(event.pointerId))
    goTo(Math.floor((event.clientX - strip.getBoundingClientRect().left) / cellPx.value));
}
</script>

<template>
  <div
    ref="strip"
    class="strip"
    role="slider"
    tabindex="0"
    aria-label="Cycle"
    aria-valuemin="1"
    :aria-valuemax="cycles.length"
    :aria-valuenow="place + 1"
    :aria-valuetext="cycle && utc(cycle.timeMs)"
    @pointerdown="drag"
    @pointermove="drag"
  >
    <span class="band planned" :style="span(0, slots)" />
    <span v-if="cycles.length" class="band done" :style="span(0, cycles.length)" />
    <span
      v-for="({ severity, title, style }, n) in alerts"
      :key="`alert ${n}`"
      class="band"
      :class="severity"
      :style
      :title
    />
    <span v-for="n in dividers" :key="n" class="band divider" :style="{ left: `${n * cellPx - 0.5}px` }" />
    <span
      v-for="n in changes"
      :key="`change ${n}`"
      class="change"
      :style="{ left: `${n * cellPx}px` }"
      title="The settings changed here"
    />
    <span v-if="cycle" class="cursor" :style="span(place, 1)" />
    <span v-for="{ left, text } in labels" :key="left" class="label muted" :style="{ left }">{{ text }}</span>
  </div>
</template>

<style scoped>
.strip {
  position: relative;
  height: 40px;
  outline-offset: 2px;
  cursor: pointer;
  user-select: none;
  touch-action: none;
}
span {
  position: absolute;
}
.band {
  top: 9px;
  height: 12px;
}
.planned {
  background: color-mix(in srgb, var(--border) 55%, transparent);
}
.done {
  background: color-mix(in srgb, var(--accent) 32%, var(--panel));
}
/* The two severities differ in height as well as in colour. */
.amber {
  top: 15px;
  height: 6px;
  background: #e69f00;
}
.red {
  z-index: 1;
  background: var(--danger);
}
.divider {
  z-index: 2;
  width: 1px;
  background: var(--panel);
}
.change {
  top: 1px;
  border: 4px solid transparent;
  border-top: 6px solid var(--muted);
  translate: -4px;
}
.cursor {
  z-index: 3;
  top: 7px;
  height: 16px;
  border-radius: 2px;
  box-shadow: inset 0 0 0 2px var(--accent);
  pointer-events: none;
}
.label {
  top: 24px;
  font-size: 11px;
  white-space: nowrap;
}
</style>
