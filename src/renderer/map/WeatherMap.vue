<script setup lang="ts">
import { sort } from 'd3-array';
import { computed, shallowRef, useTemplateRef, watch } from 'vue';
import { brief, position } from '../../common/format.ts';
import { markAt, type PlacedMark } from '../../common/map/marks.ts';
import { placeAt, projectionOf, type Extent, type Point } from '../../common/map/projection.ts';
import { sampleField } from '../../common/map/sample.ts';
import { FONT } from '../../common/palette.ts';
import IconButton from '../components/IconButton.vue';
import { Focus2Icon, MinusIcon, PlusIcon } from '../icons.ts';
import { useSize } from '../size.ts';
import { palette } from '../theme.ts';
import { drawLegend, LEGEND_HEIGHT_PX } from './draw-legend.ts';
import { sheetOn, type Sheet } from './draw.ts';
import { useLayers, type MapContent } from './layers.ts';
import MapLayer from './MapLayer.vue';
import { useZoom, type Framing } from './zoom.ts';

const TOOLTIP_GAP_PX = 10;
const HEADING_PX = 28;
const MARGIN_PX = 12;

const props = defineProps<MapContent & { extent: Extent; label: string }>();
const framing = defineModel<Framing>('framing');
const emit = defineEmits<{ pick: [mark: PlacedMark] }>();
defineSlots<{ tooltip?(slot: { mark: PlacedMark }): unknown }>();

const frame = useTemplateRef('frame');
const size = useSize(frame);
const { settled, stretch, zoomBy } = useZoom(frame, size, () => props.extent, framing);

const projection = computed(() => projectionOf(props.extent, size.value, settled.value));
const { painters, placed, legend } = useLayers(props, projection, size);
const legendSize = computed(() => ({ width: size.value.width, height: LEGEND_HEIGHT_PX }));
const paintLegend = (sheet: Sheet): void => drawLegend(sheet, legend.value);

const pointer = shallowRef<Point>();
/** The mark that the keyboard has reached. */
const reached = shallowRef<PlacedMark>();
watch(placed, () => (reached.value = undefined));
const hovered = computed(() => (pointer.value && markAt(placed.value, ...pointer.value)) ?? reached.value);

/** The keyboard goes through the marks from the largest departure down. */
function reach(step: number): void {
  const order = sort(placed.value, ({ index }) => -Math.abs(props.marks?.value?.[index] || 0));
  const place = reached.value ? order.indexOf(reached.value) + step : Math.min(0, step);
  [pointer.value, reached.value] = [undefined, order.at(place % order.length)];
}

function follow({ clientX, clientY }: MouseEvent): void {
  const { left = 0, top = 0 } = frame.value?.getBoundingClientRect() ?? {};
  pointer.value = [clientX - left, clientY - top];
}

function pick(event: MouseEvent): void {
  follow(event);
  reached.value = undefined;
  if (hovered.value) emit('pick', hovered.value);
}

const readout = computed(() => {
  const place = pointer.value && placeAt(projection.value, pointer.value);
  if (!place) return undefined;
  const { fill, isobars } = props;
  const digits = fill && Math.abs(fill.field.most) >= 500 ? 5 : 4;
  const value = fill && `${brief(sampleField(fill.field, ...place), digits)} ${fill.units}`;
  const isRepeat = fill?.field.least === isobars?.least && fill?.field.most === isobars?.most;
  const pressure =
    isobars && !isRepeat && `${fill ? 'sea level ' : ''}${sampleField(isobars, ...place).toFixed(1)} hPa`;
  return [position(place[1], place[0], 1), value, pressure].filter(Boolean).join(' · ');
});

/** It opens towards the middle of the map, where there is room. */
function tooltipPlace({ x, y }: PlacedMark) {
  const { width, height } = size.value;
  const px = (distance: number): string => `${distance + TOOLTIP_GAP_PX}px`;
  const share = y / height;
  return {
    ...(x < width / 2 ? { left: px(x) } : { right: px(width - x) }),
    top: `${y}px`,
    translate: `0 ${-100 * share}%`,
  };
}

/** The map as it is framed now, with a heading and its key. */
function picture(heading: string): HTMLCanvasElement {
  const { width, height } = size.value;
  const whole = { width: width + 2 * MARGIN_PX, height: height + HEADING_PX + LEGEND_HEIGHT_PX + 2 * MARGIN_PX };
  const { context } = sheetOn(document.createElement('canvas'), whole, palette.value, 2);
  context.fillStyle = palette.value.panel;
  context.fillRect(0, 0, whole.width, whole.height);
  Object.assign(context, { fillStyle: palette.value.text, font: `600 13px ${FONT}` });
  context.fillText(heading, MARGIN_PX, MARGIN_PX + 12, width);
  const add = (paint: (sheet: Sheet) => void, layerSize: typeof whole, top: number): void => {
    const sheet = sheetOn(document.createElement('canvas'), layerSize, palette.value, 2);
    paint(sheet);
    context.drawImage(sheet.context.canvas, MARGIN_PX, MARGIN_PX + HEADING_PX + top, layerSize.width, layerSize.height);
  };
  for (const paint of painters) add(paint, size.value, 0);
  add(paintLegend, legendSize.value, height + 6);
  return context.canvas;
}
defineExpose({ picture });
</script>

<template>
  <div class="map">
    <div class="window">
      <div
        ref="frame"
        class="frame"
        role="img"
        :aria-label="label"
        :class="{ pointing: hovered && $slots.tooltip }"
        @pointermove="follow"
        @pointerleave="pointer = undefined"
        :tabindex="$slots.tooltip ? 0 : undefined"
        @click="pick"
        @keydown.down.prevent="reach(1)"
        @keydown.up.prevent="reach(-1)"
        @keydown.enter.exact="reached && emit('pick', reached)"
        @keydown.esc="reached = undefined"
      >
        <div :style="{ transform: stretch, transformOrigin: '0 0' }">
          <MapLayer v-for="(paint, layer) in painters" :key="layer" :size :paint />
        </div>
      </div>
      <p v-if="!reached" class="floating readout keys">↓ and ↑ go through the stations, and Enter opens one.</p>
      <span v-if="reached" class="ring" :style="{ left: `${reached.x}px`, top: `${reached.y}px` }" />
      <div class="floating zoom">
        <IconButton :icon="PlusIcon" label="Zoom in" @click="zoomBy(1.6)" />
        <IconButton :icon="MinusIcon" label="Zoom out" @click="zoomBy(1 / 1.6)" />
        <IconButton :icon="Focus2Icon" label="Reset the view" @click="framing = undefined" />
      </div>
      <output v-if="readout" class="floating readout numbers" aria-live="off">{{ readout }}</output>
      <div v-if="hovered && $slots.tooltip" class="floating tooltip" role="tooltip" :style="tooltipPlace(hovered)">
        <slot name="tooltip" :mark="hovered" />
      </div>
    </div>
    <div v-if="fill || isobars || marks?.value" class="legend" :style="{ height: `${LEGEND_HEIGHT_PX}px` }">
      <MapLayer :size="legendSize" :paint="paintLegend" />
    </div>
  </div>
</template>

<style scoped>
.map {
  position: absolute;
  display: flex;
  flex-direction: column;
  gap: 4px;
  inset: 0;
  overflow: hidden;
}
.window {
  position: relative;
  flex: 1;
}
.frame {
  position: absolute;
  inset: 0;
  overflow: hidden;
  cursor: crosshair;
}
.pointing {
  cursor: pointer;
}
.legend {
  position: relative;
}
.floating {
  position: absolute;
  border: 1px solid var(--border);
  border-radius: 4px;
  background: var(--panel);
  font-size: 12px;
}
.zoom {
  top: 4px;
  right: 4px;
  display: grid;
}
.readout {
  bottom: 4px;
  left: 4px;
  padding: 1px 6px;
  pointer-events: none;
}
.frame:not(:focus-visible) + .keys {
  display: none;
}
.ring {
  position: absolute;
  width: 16px;
  height: 16px;
  border: 2px solid var(--text);
  border-radius: 50%;
  translate: -50% -50%;
  pointer-events: none;
}
.tooltip {
  width: 228px;
  max-width: 48%;
  padding: 6px 9px;
  box-shadow: 0 2px 8px #0003;
  overflow-wrap: anywhere;
  pointer-events: none;
}
</style>
