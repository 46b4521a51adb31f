<script setup lang="ts">
import { NButton, NModal } from 'naive-ui';
import { worded } from '../words.ts';

const props = defineProps<{
  title: string;
  width: number;
  /** The label of the button that accepts. Without it the dialog can only be closed. */
  action?: string;
  barred?: boolean;
  busy?: boolean;
  error?: string;
}>();
const emit = defineEmits<{ close: []; accept: [] }>();

/** Enter in a field accepts, unless the field has a use for it. */
function onEnter({ target }: KeyboardEvent): void {
  const isPlainField = target instanceof HTMLInputElement && !target.closest('.n-base-selection, .own-enter');
  if (isPlainField && props.action && !props.barred) emit('accept');
}
</script>

<template>
  <NModal
    show
    preset="card"
    :title
    :aria-label="title"
    :mask-closable="!action"
    :style="{ width: `${width}px` }"
    content-style="max-height: calc(100vh - 170px); overflow: auto"
    transform-origin="center"
    @update:show="emit('close')"
  >
    <div @keydown.enter="onEnter"><slot /></div>
    <template v-if="action" #footer>
      <div class="row">
        <div class="grow">
          <p v-if="error" class="fault" role="alert">{{ worded(error) }}</p>
          <slot v-else name="status" />
        </div>
        <NButton @click="emit('close')">Cancel</NButton>
        <NButton type="primary" :disabled="barred" :loading="busy" @click="emit('accept')">{{ action }}</NButton>
      </div>
    </template>
  </NModal>
</template>
