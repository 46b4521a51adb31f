// The cycle that Run goes to.
import { computed, ref, watch } from 'vue';
import { utc } from '../../common/format.ts';
import { experiment, run } from '../service/client.ts';
import { useLoaded } from '../service/loaded.ts';

/** What is offered once the plan is fulfilled: a day, at the usual six hours. */
const MORE_CYCLES = 4;
/** New files may arrive while the console is open. */
const LOOK_EVERY_MS = 15_000;

const looks = ref(0);
setInterval(() => looks.value++, LOOK_EVERY_MS);

const dataEnd = useLoaded(
  'dataEnd',
  () => (experiment.value ? {} : undefined),
  () => run.value === null && [experiment.value?.revision, experiment.value?.settingsRevision, looks.value],
);

/** A run that was cut short keeps its own aim. */
const planned = computed(() => experiment.value?.lastRun.cyclesWanted ?? experiment.value?.cyclesPlanned ?? 0);

export const askedTarget = ref<number | null>(null);
watch(
  () => experiment.value?.path,
  () => (askedTarget.value = null),
);

/** It stops at the last cycle that has reports, unless the user has typed a later one. */
export const target = computed(() => {
  const { cyclesDone = 0 } = experiment.value ?? {};
  if ((askedTarget.value ?? 0) > cyclesDone) return askedTarget.value ?? undefined;
  const isKnown = dataEnd.value !== undefined || dataEnd.error;
  const wanted = planned.value > cyclesDone ? planned.value : cyclesDone + (isKnown ? MORE_CYCLES : 0);
  const offered = Math.min(wanted, dataEnd.value?.lastCycle ?? Infinity);
  return offered > cyclesDone ? offered : undefined;
});

/** Said if the reports end before the plan, the target or the next cycle. */
export const beyondData = computed(() => {
  const { cyclesDone = 0 } = experiment.value ?? {};
  const { lastMs, lastCycle = Infinity } = dataEnd.value ?? {};
  if (lastCycle >= Math.max(cyclesDone + 1, planned.value, target.value ?? 0)) return '';
  return typeof lastMs === 'number' ? `The reports end at ${utc(lastMs)}.` : 'There are no later reports.';
});
