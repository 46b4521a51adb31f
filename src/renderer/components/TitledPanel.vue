<script setup lang="ts">
// The frame of everything in a view, with its states: loading, empty and failed.
import { NButton, NDropdown, NSpin, NTooltip } from 'naive-ui';
import { computed, ref } from 'vue';
import { ArrowsMaximizeIcon, ArrowsMinimizeIcon, DownloadIcon, InfoCircleIcon } from '../icons.ts';
import type { LoadStatus } from '../service/loaded.ts';
import { worded } from '../words.ts';
import IconButton from './IconButton.vue';

const props = defineProps<{
  title: string;
  note?: string;
  help?: string;
  /** Said in place of the content. */
  empty?: string | false;
  loads?: readonly LoadStatus[];
  /** By their labels. A panel that has some can also be enlarged. */
  saves?: Record<string, () => void>;
}>();

const isEnlarged = ref(false);
const failed = computed(() => props.loads?.find(({ error }) => error));
const isLoading = computed(() => props.loads?.some((load) => load.isLoading) ?? false);
const saveOptions = computed(() => Object.keys(props.saves ?? {}).map((key) => ({ key, label: key })));
</script>

<template>
  <section
    :aria-label="title"
    :aria-busy="isLoading"
    :class="{ enlarged: isEnlarged }"
    @keydown.esc="isEnlarged = false"
  >
    <header>
      <h2 class="one-line" :title>
        {{ title }} <span v-if="note" class="muted">{{ note }}</span>
      </h2>
      <NTooltip v-if="help" :delay="200" style="max-width: 320px">
        <template #trigger
          ><span class="help" role="img" :aria-label="help"><InfoCircleIcon /></span
        ></template>
        {{ help }}
      </NTooltip>
      <span class="grow" />
      <slot name="tools" />
      <div v-if="saves" class="buttons">
        <NDropdown
          :options="saveOptions"
          trigger="click"
          placement="bottom-end"
          @select="(key: string) => saves?.[key]()"
        >
          <IconButton :icon="DownloadIcon" label="Save" :disabled="Boolean(empty || failed)" />
        </NDropdown>
        <IconButton
          :icon="isEnlarged ? ArrowsMinimizeIcon : ArrowsMaximizeIcon"
          :label="isEnlarged ? 'Restore' : 'Enlarge'"
          @click="isEnlarged = !isEnlarged"
        />
      </div>
    </header>
    <div v-if="failed" class="content instead" role="alert">
      <p class="fault">{{ worded(failed.error ?? '') }}</p>
      <NButton size="small" @click="failed.reload()">Try again</NButton>
    </div>
    <div v-else-if="empty" class="content instead">
      <NSpin v-if="isLoading" class="late" size="small" />
      <template v-else>
        <p class="muted">{{ empty }}</p>
        <slot name="remedy" />
      </template>
    </div>
    <div v-else class="content" :class="{ stale: isLoading }"><slot /></div>
  </section>
</template>

<style scoped>
section {
  display: flex;
  flex-direction: column;
  gap: 4px;
  min-width: 0;
  min-height: 0;
  padding: 6px 10px 8px;
  border: 1px solid var(--border);
  border-radius: 6px;
  background: var(--panel);
}
section.enlarged {
  position: absolute;
  z-index: 5;
  inset: 8px;
}
header {
  display: flex;
  flex: none;
  gap: 6px;
  align-items: center;
  min-height: 24px;
}
h2 {
  font-size: 13px;
  font-weight: 600;
}
h2 span {
  margin-left: 4px;
  font-weight: normal;
}
.help {
  display: flex;
  flex: none;
  width: 14px;
  color: var(--coast);
}
.buttons {
  display: flex;
  margin-right: -4px;
}
.content {
  position: relative;
  flex: 1;
  min-height: 0;
  overflow: auto;
}
.instead {
  display: flex;
  flex-direction: column;
  gap: 10px;
  align-items: center;
  justify-content: safe center;
  padding: 0 16px 8px;
  text-align: center;
}
.instead p {
  max-width: 520px;
  text-wrap: balance;
}
/* Most loads end before either of these shows. */
.stale {
  opacity: 0.5;
  transition: opacity 0.2s 0.5s;
}
.late {
  animation: appear 0.2s 0.3s backwards;
}
@keyframes appear {
  from {
    opacity: 0;
  }
}
</style>
