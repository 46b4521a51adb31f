<script setup lang="ts">
import { computed } from 'vue';
import { minute, utc } from '../../../common/format.ts';
import TitledPanel from '../../components/TitledPanel.vue';
import { AlertOctagonIcon, AlertTriangleIcon } from '../../icons.ts';
import { saveCsv } from '../../save.ts';
import { activeAlerts, cycle, goNear, history } from '../../state/timeline.ts';

const MOST_OTHERS = 50;

const all = computed(() => history.value?.alerts ?? []);
const others = computed(() => all.value.filter((alert) => !activeAlerts.value.includes(alert)));

const saves = {
  'Save data as CSV': () =>
    saveCsv('Alerts', [
      ['From (UTC)', 'To (UTC)', 'Severity', 'Alert', 'Finding', 'Remedy'],
      ...all.value.map(({ fromMs, toMs, severity, title, text, remedy }) => [
        minute(fromMs),
        minute(toMs),
        severity,
        title,
        text,
        remedy,
      ]),
    ]),
};
</script>

<template>
  <TitledPanel
    title="Alerts"
    help="Each cycle is checked for collapsing spread, divergence, a silent source, a jump in rejections, drifting mean pressure and failed members."
    :saves
    :loads="cycle ? [] : [history]"
    :empty="!all.length && (cycle ? 'Nothing has needed attention in this run.' : 'No cycle yet.')"
  >
    <ul>
      <li v-for="{ severity, title, text, remedy, fromMs } in activeAlerts" :key="title" class="active">
        <component
          :is="severity === 'red' ? AlertOctagonIcon : AlertTriangleIcon"
          class="icon"
          :style="{ color: `var(--${severity === 'red' ? 'danger' : 'warning'})` }"
        />
        <div>
          <p>
            <strong>{{ title }}</strong> <span class="muted when">since {{ utc(fromMs) }}</span>
          </p>
          <p>{{ text }}</p>
          <p class="muted">{{ remedy }}</p>
        </div>
      </li>
      <li v-if="others.length" class="muted">
        {{ activeAlerts.length ? 'At other cycles' : 'None at this cycle. At others' }}:
      </li>
      <li v-for="{ title, toMs } in others.slice(0, MOST_OTHERS)" :key="`${title} ${toMs}`" class="row">
        <button class="plain link one-line grow" @click="goNear(toMs)">{{ title }}</button>
        <span class="muted numbers">{{ utc(toMs) }}</span>
      </li>
    </ul>
  </TitledPanel>
</template>

<style scoped>
ul {
  font-size: 12.5px;
}
.active {
  display: flex;
  gap: 8px;
  margin-bottom: 8px;
  overflow-wrap: anywhere;
}
.when {
  font-size: 11.5px;
  white-space: nowrap;
}
</style>
