import { shallowReactive } from 'vue';
import type { Method, RequestOf } from '../../main/service/contract.ts';
import { ask } from './client.ts';

/** Calls on behalf of a form, which shows the progress and any refusal itself. */
export function useSubmit() {
  const submit = shallowReactive({
    isBusy: false,
    error: undefined as string | undefined,
    /** Gives whether it was done. */
    async call<M extends Method>(method: M, request: RequestOf<M>): Promise<boolean> {
      if (submit.isBusy) return false;
      submit.isBusy = true;
      const reply = await ask(method, request);
      submit.isBusy = false;
      submit.error = 'error' in reply ? reply.error : undefined;
      return 'result' in reply;
    },
  });
  return submit;
}
