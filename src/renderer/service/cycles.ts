import { computed, ref, shallowRef, watch, type Ref } from 'vue';
import type { CycleRecord } from '../../engine/experiment/record.ts';
import type { CycleMap } from '../../main/service/contract.ts';
import { call } from './client.ts';

/** Loads whenever `key` changes. One load runs at a time, so a slow link skips cycles instead of queueing them. */
function useLoaded<T>(key: () => unknown, load: () => Promise<T | undefined>): Ref<T | undefined> {
  const value = shallowRef<T>();
  let loading = false;
  const reload = async (): Promise<void> => {
    if (loading) return;
    loading = true;
    const wanted = key();
    value.value = await load();
    loading = false;
    if (key() !== wanted) await reload();
  };
  watch(key, reload, { immediate: true });
  return value;
}

/** The stored cycles, and the one on display: the latest, unless the user has chosen an earlier one. */
export function useCycles(revision: () => string) {
  const loaded = useLoaded(revision, () => call('records', {}));
  const records = computed(() => loaded.value ?? []);
  const chosen = ref<string>();
  const record = computed<CycleRecord | undefined>(
    () => records.value.find(({ time }) => time === chosen.value) ?? records.value.at(-1),
  );
  const map = useLoaded<CycleMap>(
    // By content, so that a new cycle does not reload an earlier one, while a cycle that was made again does.
    () => JSON.stringify(record.value),
    async () => record.value && call('cycleMap', { time: record.value.time }),
  );
  const choose = (time: string): void => {
    chosen.value = time === records.value.at(-1)?.time ? undefined : time;
  };
  return { records, record, map, choose };
}
