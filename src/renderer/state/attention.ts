// Reaching a user who is looking elsewhere. Electron's shell does the last two itself.
import { computed, watch, watchEffect } from 'vue';
import { desktop, experiment, isConnected, run, state } from '../service/client.ts';
import { reds, unseenAlerts } from './alerts.ts';

const needsAttention = computed(() => state.value?.failure || !isConnected.value || reds(unseenAlerts.value).length);

watchEffect(() => {
  const name = [needsAttention.value && '⚠', experiment.value?.name].filter(Boolean).join(' ');
  document.title = name ? `${name} – Windlass` : 'Windlass';
});

const canNotify = !desktop && 'Notification' in window;

/** A browser asks only in answer to a click or a key. */
export function offerNotifications(): void {
  if (canNotify && Notification.permission === 'default') void Notification.requestPermission();
}

watch(run, (now, before) => {
  const failure = before && !now && state.value?.failure;
  if (!failure || !canNotify || Notification.permission !== 'granted') return;
  new Notification(`The run of ${experiment.value?.name} has failed`, { body: failure.split('\n')[0] });
});

// The run would go on without the page, but with nobody to be told if it fails.
if (!desktop) addEventListener('beforeunload', (event) => run.value && event.preventDefault());
