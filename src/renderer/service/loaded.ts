import { computed, getCurrentInstance, onActivated, onDeactivated, shallowReactive, watch } from 'vue';
import type { Method, RequestOf } from '../../main/service/contract.ts';
import type { ResultOf } from '../../main/service/handlers.ts';
import { ask, experiment, isConnected } from './client.ts';

export interface LoadStatus {
  /** The value, if there is one, is that of an earlier request. */
  readonly isLoading: boolean;
  readonly error?: string;
  reload(): Promise<void>;
}

export interface Loaded<M extends Method> extends LoadStatus {
  readonly value?: ResultOf<M>;
  /** The one that `value` answers. */
  readonly request?: RequestOf<M>;
}

/**
 * The answer to a request, asked again whenever the request or `version` changes. One call is under way at a time, so a
 * slow link skips cycles instead of queueing them. Nothing of one experiment is ever shown as another's. A view that
 * is not on screen asks for nothing until it is shown again.
 */
export function useLoaded<M extends Method>(
  method: M,
  request: () => RequestOf<M> | undefined,
  version: () => unknown = () => undefined,
): Loaded<M> {
  const loaded = shallowReactive({ isLoading: false, reload });
  const show = (shown: Partial<Loaded<M>>): void =>
    void Object.assign(loaded, { value: undefined, request: undefined, error: undefined }, shown);
  const path = computed(() => experiment.value?.path);
  const key = computed(() => JSON.stringify([request(), version(), path.value]));

  let isHidden = false;
  if (getCurrentInstance()) {
    onDeactivated(() => (isHidden = true));
    onActivated(() => {
      isHidden = false;
      void reload();
    });
  }

  async function reload(): Promise<void> {
    if (loaded.isLoading || isHidden) return;
    const [wanted, wantedKey, wantedPath] = [request(), key.value, path.value];
    if (!wanted) return show({});
    loaded.isLoading = true;
    const reply = await ask(method, wanted);
    loaded.isLoading = false;
    const isCurrent = key.value === wantedKey;
    if ('result' in reply && path.value === wantedPath) show({ value: reply.result, request: wanted });
    // Over a lost connection, what was last seen stays on screen.
    if ('error' in reply && isCurrent && isConnected.value) show({ error: reply.error });
    if (!isCurrent) await reload();
  }

  watch(path, () => show({}), { flush: 'sync' });
  watch([key, isConnected], reload, { immediate: true });
  return loaded;
}
