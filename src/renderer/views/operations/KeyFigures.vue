<script setup lang="ts">
import { computed } from 'vue';
import { storedOma } from '../../../common/figures/operations.ts';
import { decimal, whole } from '../../../common/format.ts';
import { unitsOf } from '../../../common/quantities.ts';
import ChoiceSelect from '../../components/ChoiceSelect.vue';
import { AlertOctagonIcon, AlertTriangleIcon, CircleCheckIcon } from '../../icons.ts';
import { experiment, isConnected, run, state } from '../../service/client.ts';
import { activeAlerts, unseenAlerts } from '../../state/alerts.ts';
import { quantity, role } from '../../state/choices.ts';
import { cycle, history } from '../../state/timeline.ts';
import { healthOf } from './health.ts';

const ICONS = { good: CircleCheckIcon, warning: AlertTriangleIcon, danger: AlertOctagonIcon, muted: undefined };

const health = computed(() =>
  healthOf({
    isConnected: isConnected.value,
    isUnreadable: Boolean(history.error || history.value?.faults.length || state.value?.isUnreadable),
    cycle: cycle.value,
    run: run.value ? 'running' : experiment.value?.lastRun.state,
    active: activeAlerts.value,
    unseen: unseenAlerts.value,
  }),
);

const figures = computed(() => {
  const fit = cycle.value?.fits[quantity.value]?.[role.value];
  const stored = storedOma(cycle.value, quantity.value, role.value);
  const units = fit && unitsOf(quantity.value);
  return [
    { label: 'Reports', text: whole(cycle.value && (fit?.count ?? 0)) },
    { label: 'Mean O−B', text: decimal(fit?.meanOmb), units },
    { label: 'RMS O−B', text: decimal(fit?.rmsOmb), units },
    { label: "Filter's O−A", text: decimal(fit?.rmsOma), units, help: "The filter's own RMS, at the stations" },
    { label: 'Stored O−A', text: decimal(stored), units: stored && units, help: 'The RMS of the stored fields' },
    { label: 'Spread', text: decimal(fit?.backgroundSpread), units },
    { label: 'O−B / expected', text: decimal(fit && fit.rmsOmb / Math.hypot(fit.backgroundSpread, fit.error)) },
  ];
});
</script>

<template>
  <section aria-label="Key figures">
    <div class="row health" role="status" aria-label="Health" :style="{ color: `var(--${health.tone})` }">
      <component :is="ICONS[health.tone]" v-if="ICONS[health.tone]" />
      <div>
        <p>{{ health.text }}</p>
        <p v-if="health.note" class="note">{{ health.note }}</p>
      </div>
    </div>
    <div class="row">
      <ChoiceSelect v-model="quantity.value" :options="quantity.options" label="Variable" :width="146" />
      <ChoiceSelect v-model="role.value" :options="role.options" label="Role" :width="114" />
    </div>
    <dl class="numbers">
      <div v-for="{ label, text, units, help } in figures" :key="label" :title="help">
        <dt class="muted">{{ label }}</dt>
        <dd>
          {{ text }} <span v-if="units" class="muted">{{ units }}</span>
        </dd>
      </div>
    </dl>
  </section>
</template>

<style scoped>
section {
  display: flex;
  gap: 16px;
  align-items: center;
  height: 52px;
  padding: 0 12px;
  border: 1px solid var(--border);
  border-radius: 6px;
  background: var(--panel);
  white-space: nowrap;
}
.health {
  flex: none;
  width: 128px;
  font-size: 15px;
  font-weight: 600;
  line-height: 1.2;
}
.note {
  font-size: 11.5px;
  font-weight: normal;
}
svg {
  flex: none;
  width: 22px;
}
dl {
  display: grid;
  flex: 1;
  grid-auto-columns: 1fr;
  grid-auto-flow: column;
}
dl > div {
  padding: 0 8px 0 12px;
  border-left: 1px solid var(--border);
  line-height: 1.25;
}
dt,
dd span {
  font-size: 11.5px;
  font-weight: normal;
}
dd {
  font-size: 17px;
  font-weight: 600;
}
</style>
