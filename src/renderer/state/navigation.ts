// What is on screen: the view, and whatever lies over it.
import { computed, reactive, ref, shallowRef, watch } from 'vue';
import type { View } from '../../common/commands.ts';
import type { SeriesKind } from '../../common/figures/station.ts';
import type { FateName } from '../../engine/observations/fates.ts';
import type { QuantityName } from '../../engine/observations/quantities.ts';
import { ask, experiment, state } from '../service/client.ts';

export const needsExperiment = (name: View): boolean => name !== 'start' && name !== 'tools';

const chosen = ref<View>();

export const view = computed((): View => {
  const wanted = chosen.value ?? 'start';
  return needsExperiment(wanted) && !experiment.value ? 'start' : wanted;
});

export function show(name: View): void {
  chosen.value = name;
  if (needsExperiment(name)) void ask('remember', { view: name });
}

/** The views that hold edits of the settings which have not been applied. */
export const unappliedIn = reactive(new Set<View>());

export const dialog = ref<'new' | 'source' | 'branch' | 'back' | 'shortcuts'>();
/** Those that wait to be added as sources. */
export const droppedFiles = shallowRef<File[]>([]);
/** Set to ask the table of stations to take the keyboard. */
export const isFindingStation = ref(false);
/** The one whose history is open. */
export const station = shallowRef<{ source: string; station: string; quantity: QuantityName; kind?: SeriesKind }>();
/** The one whose reports are listed. */
export const listedFate = ref<FateName>();

// The console starts on the view that it was left on, and an experiment opened from Start on Operations.
watch(
  () => state.value && (experiment.value?.path ?? ''),
  (path, before) => {
    station.value = listedFate.value = undefined;
    if (path) chosen.value = before === undefined ? state.value?.view : 'operations';
  },
);
