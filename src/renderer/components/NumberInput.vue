<script setup lang="ts">
import { NInputNumber } from 'naive-ui';

const { width = 96 } = defineProps<{
  label: string;
  units?: string;
  width?: number;
  placeholder?: string;
  invalid?: boolean;
}>();
const value = defineModel<number | null>({ required: true });
</script>

<template>
  <NInputNumber
    v-model:value="value"
    :show-button="false"
    :placeholder="placeholder ?? ''"
    :status="invalid ? 'error' : undefined"
    :input-props="{ 'aria-label': label }"
    :style="{ width: `${width}px`, flex: 'none' }"
  >
    <template v-if="units" #suffix
      ><span class="muted">{{ units }}</span></template
    >
  </NInputNumber>
</template>
