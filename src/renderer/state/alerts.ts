// The open experiment's alerts.
import { computed, shallowRef } from 'vue';
import type { SeenAlert } from '../../engine/experiment/acknowledge.ts';
import { cycle, history } from './timeline.ts';

export const TONES = { red: 'danger', amber: 'warning' } as const;

export const alerts = computed(() => history.value?.alerts ?? []);

/** Those raised at the cycle on display. */
export const activeAlerts = computed(() => {
  const timeMs = cycle.value?.timeMs ?? NaN;
  const raised = alerts.value.filter(({ fromMs, toMs }) => fromMs <= timeMs && timeMs <= toMs);
  return [...reds(raised), ...raised.filter(({ severity }) => severity !== 'red')];
});

/** Of any cycle: an alert that came and went while nobody looked still has to be seen. */
export const unseenAlerts = computed(() => alerts.value.filter(({ acknowledged }) => !acknowledged));

export function reds(some: readonly SeenAlert[]): SeenAlert[] {
  return some.filter(({ severity }) => severity === 'red');
}

/** Those for which the dialog is open. */
export const acknowledging = shallowRef<readonly SeenAlert[]>();
