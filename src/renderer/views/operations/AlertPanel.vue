<script setup lang="ts">
import { NButton } from 'naive-ui';
import { computed } from 'vue';
import { minute, utc } from '../../../common/format.ts';
import type { SeenAlert } from '../../../engine/experiment/acknowledge.ts';
import TitledPanel from '../../components/TitledPanel.vue';
import { AlertOctagonIcon, AlertTriangleIcon } from '../../icons.ts';
import { saveCsv } from '../../save.ts';
import { readOnly } from '../../service/client.ts';
import { acknowledging, activeAlerts, alerts, TONES, unseenAlerts } from '../../state/alerts.ts';
import { cycle, goNear, history } from '../../state/timeline.ts';
import { worded } from '../../words.ts';

const MOST_OTHERS = 50;
const ICONS = { red: AlertOctagonIcon, amber: AlertTriangleIcon };

const others = computed(() =>
  alerts.value
    .filter((alert) => !activeAlerts.value.includes(alert))
    .sort((a, b) => Number(Boolean(a.acknowledged)) - Number(Boolean(b.acknowledged))),
);

function seenText({ acknowledged }: SeenAlert): string {
  if (!acknowledged) return '';
  const { at, by, note } = acknowledged;
  return `Acknowledged${by ? ` by ${by}` : ''} at ${utc(at)}${note ? `: ${note}` : '.'}`;
}

const saves = {
  'Save data as CSV': () =>
    saveCsv('Alerts', [
      ['From (UTC)', 'To (UTC)', 'Severity', 'Alert', 'Finding', 'Remedy', 'Acknowledged'],
      ...alerts.value.map((alert) => {
        const { fromMs, toMs, severity, title, text, remedy } = alert;
        return [minute(fromMs), minute(toMs), severity, title, text, remedy, seenText(alert)];
      }),
    ]),
};
</script>

<template>
  <TitledPanel
    title="Alerts"
    help="Red means that the analysis should not be trusted as it is, and amber that something needs a look. An alert keeps its colour when it is acknowledged."
    :saves
    :loads="cycle ? [] : [history]"
    :empty="!alerts.length && (cycle ? 'No cycle has raised an alert.' : 'No cycle yet.')"
  >
    <template v-if="unseenAlerts.length > 1 && !readOnly" #tools>
      <NButton size="tiny" quaternary @click="acknowledging = unseenAlerts">Acknowledge all…</NButton>
    </template>
    <ul>
      <li v-for="alert in activeAlerts" :key="alert.title" class="active">
        <component
          :is="ICONS[alert.severity]"
          class="icon"
          role="img"
          :aria-label="alert.severity"
          :style="{ color: `var(--${TONES[alert.severity]})` }"
        />
        <div class="grow">
          <div class="row">
            <strong class="grow">{{ alert.title }}</strong>
            <NButton v-if="!alert.acknowledged && !readOnly" size="tiny" @click="acknowledging = [alert]">
              Acknowledge…
            </NButton>
          </div>
          <p>{{ worded(alert.text) }}</p>
          <p class="muted">{{ worded(alert.remedy) }}</p>
          <p class="muted when">
            Since {{ utc(alert.fromMs)
            }}{{ alert.toMs === cycle?.timeMs ? '' : `; the figures are of ${utc(alert.toMs)}` }}.
            {{ seenText(alert) }}
          </p>
        </div>
      </li>
      <li v-if="others.length" class="muted">
        {{ activeAlerts.length ? 'At other cycles' : 'None at this cycle. At others' }}:
      </li>
      <li
        v-for="{ title, toMs, severity, acknowledged } in others.slice(0, MOST_OTHERS)"
        :key="`${title} ${toMs}`"
        class="row"
      >
        <component
          :is="ICONS[severity]"
          class="icon"
          :style="{ color: `var(--${acknowledged ? 'muted' : TONES[severity]})` }"
        />
        <button class="plain link grow" @click="goNear(toMs)">{{ title }}</button>
        <span class="muted numbers when">{{ utc(toMs) }}</span>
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
.active > .icon {
  margin-top: 3px;
}
.when {
  flex: none;
  font-size: 11.5px;
}
</style>
