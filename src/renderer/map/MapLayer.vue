<script setup lang="ts">
import { useTemplateRef, watchPostEffect } from 'vue';
import type { Size } from '../../common/map/projection.ts';
import { palette } from '../theme.ts';
import { sheetOn, type Sheet } from './draw.ts';

const { size, paint } = defineProps<{ size: Size; paint: (sheet: Sheet) => void }>();
const canvas = useTemplateRef('canvas');

watchPostEffect(() => {
  if (canvas.value && size.width && size.height) paint(sheetOn(canvas.value, size, palette.value));
});
</script>

<template>
  <canvas ref="canvas" :style="{ width: `${size.width}px`, height: `${size.height}px` }" />
</template>

<style scoped>
canvas {
  position: absolute;
  top: 0;
  left: 0;
}
</style>
