<script setup lang="ts">
import { NButton, NModal } from 'naive-ui';

defineProps<{
  title: string;
  width: number;
  /** The label of the button that accepts. Without it the dialog can only be closed. */
  action?: string;
  barred?: boolean;
  busy?: boolean;
  error?: string;
}>();
const emit = defineEmits<{ close: []; accept: [] }>();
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
    <slot />
    <template v-if="action" #footer>
      <div class="row">
        <div class="grow">
          <p v-if="error" class="fault" role="alert">{{ error }}</p>
          <slot v-else name="status" />
        </div>
        <NButton @click="emit('close')">Cancel</NButton>
        <NButton type="primary" :disabled="barred" :loading="busy" @click="emit('accept')">{{ action }}</NButton>
      </div>
    </template>
  </NModal>
</template>
