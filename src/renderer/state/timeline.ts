// The stored cycles, and the one that every view shows: the latest, unless the user has chosen an earlier one.
import { minIndex } from 'd3-array';
import { computed, ref, watch } from 'vue';
import type { CycleSummary } from '../../engine/diagnostics/cycle-summary.ts';
import { experiment } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';

const PLAY_STEP_MS = 700;

export const history = useLoaded(
  'history',
  () => (experiment.value ? {} : undefined),
  () => [experiment.value?.revision, experiment.value?.logRevision],
);
export const settings = useLoaded(
  'settings',
  () => (experiment.value ? {} : undefined),
  () => experiment.value?.settingsRevision,
);

export const cycles = computed(() => history.value?.cycles ?? []);

const chosenMs = ref<number>();

export const place = computed(() => {
  const found = cycles.value.findIndex(({ timeMs }) => timeMs === chosenMs.value);
  return found < 0 ? cycles.value.length - 1 : found;
});
export const cycle = computed((): CycleSummary | undefined => cycles.value[place.value]);
export const isLatest = computed(() => place.value === cycles.value.length - 1);

/** A request about the cycle on display, if there is one. */
export const atCycle = <const Rest extends object>(rest: Rest) =>
  cycle.value && { timeMs: cycle.value.timeMs, ...rest };
/** Tells a cycle from one that was deleted and made again. */
export const cycleVersion = (): unknown => cycle.value?.seconds;

/** On the latest cycle, the console goes on to each new one. */
export function goTo(wanted: number): void {
  chosenMs.value = wanted >= cycles.value.length - 1 ? undefined : cycles.value[Math.max(0, wanted)]?.timeMs;
}

export const goNear = (ms: number): void => goTo(minIndex(cycles.value, ({ timeMs }) => Math.abs(timeMs - ms)));

export const isPlaying = ref(false);

watch(isPlaying, (playing, _, onCleanup) => {
  if (!playing) return;
  const advance = (): void => goTo(isLatest.value ? 0 : place.value + 1);
  const timer = setInterval(advance, PLAY_STEP_MS);
  onCleanup(() => clearInterval(timer));
  advance();
});

watch(
  () => experiment.value?.path,
  () => ([chosenMs.value, isPlaying.value] = [undefined, false]),
);

/** How many cycles the charts against time show. */
export const chartCycles = ref(120);

/** It moves by half its length at a time, so that stepping through cycles seldom redraws the charts. */
const chartEnd = computed(() => {
  const half = Math.ceil(chartCycles.value / 2);
  const { length } = cycles.value;
  const halvesBack = Math.max(0, Math.floor((length - 1 - place.value) / half) - 1);
  return Math.min(length, Math.max(chartCycles.value, length - halvesBack * half));
});

export const chartedCycles = computed(() =>
  cycles.value.slice(Math.max(0, chartEnd.value - chartCycles.value), chartEnd.value),
);

/** A request about the cycles on the charts, if there are any. */
export function overChartedCycles<const Rest extends object>(rest: Rest) {
  const last = chartedCycles.value.at(-1);
  return last && { timeMs: last.timeMs, cycles: chartedCycles.value.length, ...rest };
}
export const chartedVersion = (): unknown => chartedCycles.value.at(-1)?.seconds;
