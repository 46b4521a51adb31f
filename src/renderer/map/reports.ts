import { computed, watch } from 'vue';
import { unitsOf } from '../../common/quantities.ts';
import type { Selection } from '../../engine/diagnostics/selection.ts';
import { useLoaded } from '../service/loaded.ts';
import { atCycle, cycleVersion } from '../state/timeline.ts';
import { noteNetwork } from './extent.ts';

export const notKept = (what: string): string =>
  `This cycle's ${what} was not kept. The setting "retention" removes old files.`;

/** The reports of the cycle on display, as marks coloured by O−B or O−A. */
export function useReportMarks(selection: () => Selection | undefined, departure: () => 'omb' | 'oma' = () => 'omb') {
  const loaded = useLoaded(
    'marks',
    () => {
      const wanted = selection();
      return wanted && atCycle(wanted);
    },
    cycleVersion,
  );
  watch(
    () => loaded.value,
    (value) => value && loaded.request?.source === undefined && !loaded.request?.region && noteNetwork(value),
  );
  const marks = computed(() => {
    if (!loaded.value || !loaded.request) return undefined;
    const label = departure() === 'omb' ? 'O−B' : 'O−A';
    return { ...loaded.value, value: loaded.value[departure()], label, units: unitsOf(loaded.request.quantity) };
  });
  return { loaded, marks };
}

export const useIsobars = (statistic: () => 'analysis' | 'background' | undefined = () => 'analysis') =>
  useLoaded(
    'field',
    () => statistic() && atCycle({ variable: 'mean_sea_level_pressure', statistic: statistic() }),
    cycleVersion,
  );
