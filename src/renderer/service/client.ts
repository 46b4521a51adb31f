// The page's one connection to its host, and the state that comes over it.
import { ref, shallowRef } from 'vue';
import type { Catalogue, ConsoleState, Method, RequestOf, Results, Transport } from '../../main/service/contract.ts';
import { socketTransport } from './socket.ts';

declare global {
  interface Window {
    /** Given by Electron's preload. */
    windlass?: Transport;
  }
}

export const state = shallowRef<ConsoleState>();
export const catalogue = shallowRef<Catalogue>();
/** Why the latest failed call failed. */
export const refusal = ref<string>();
/** Set once the host can no longer be reached. */
export const disconnection = ref<string>();

const transport = window.windlass ?? socketTransport((message) => (disconnection.value = message));

/** Gives undefined if the call fails, and puts the reason on screen. */
export async function call<M extends Method>(method: M, request: RequestOf<M>): Promise<Results[M] | undefined> {
  const reply = await transport.call(method, request);
  if ('result' in reply) return reply.result as Results[M];
  refusal.value = reply.error;
  return undefined;
}

/** A call that the user asked for, which makes an earlier refusal out of date. */
export async function command<M extends Method>(method: M, request: RequestOf<M>): Promise<void> {
  refusal.value = undefined;
  await call(method, request);
}

transport.onState((next) => (state.value = next));
void call('state', {}).then((first) => (state.value ??= first));
void call('catalogue', {}).then((result) => (catalogue.value = result));
