// The page's one connection to its host, and the state that comes over it.
import { computed, ref, shallowRef, watch } from 'vue';
import type { Catalogue } from '../../main/service/catalogue.ts';
import type { ConsoleState, DesktopTransport, Method, Reply, RequestOf } from '../../main/service/contract.ts';
import type { ResultOf } from '../../main/service/handlers.ts';
import { socketTransport } from './socket.ts';

declare global {
  interface Window {
    /** Given by Electron's preload. */
    windlass?: DesktopTransport<File>;
  }
}

export const desktop = window.windlass;
export const state = shallowRef<ConsoleState>();
export const catalogue = shallowRef<Catalogue>();
/** Why the latest thing that the user asked for was not done. */
export const refusal = ref<string>();
export const isConnected = ref(true);

/** A part of the state that keeps its identity while its content is the same, so that progress redraws nothing else. */
function part<Key extends keyof ConsoleState>(key: Key) {
  return computed<ConsoleState[Key] | undefined>((old) =>
    JSON.stringify(old) === JSON.stringify(state.value?.[key]) ? old : state.value?.[key],
  );
}

export const experiment = part('experiment');
export const compared = part('compared');
export const readOnly = part('readOnly');
export const run = part('run');
export const tool = part('tool');

const transport =
  desktop ??
  socketTransport((isUp) => {
    if (isUp && !isConnected.value) void greet();
    isConnected.value = isUp;
  });

export function ask<M extends Method>(method: M, request: RequestOf<M>): Promise<Reply<ResultOf<M>>> {
  // Electron's IPC cannot clone Vue's proxies, and would keep the undefined values that JSON drops.
  return transport.call(method, JSON.parse(JSON.stringify(request))) as Promise<Reply<ResultOf<M>>>;
}

/** A call that the user asked for. If it fails it gives undefined, and the reason goes on screen. */
export async function command<M extends Method>(method: M, request: RequestOf<M>): Promise<ResultOf<M> | undefined> {
  refusal.value = undefined;
  const reply = await ask(method, request);
  if ('result' in reply) return reply.result;
  refusal.value = reply.error;
  return undefined;
}

async function loadCatalogue(): Promise<void> {
  catalogue.value = (await command('catalogue', {})) ?? catalogue.value;
}

// The catalogue says which checkpoints are at hand.
watch(tool, (now) => now?.tool === 'download' && now.status === 'done' && loadCatalogue());

async function greet(): Promise<void> {
  await loadCatalogue();
  state.value = (await command('state', {})) ?? state.value;
}

transport.onState((next) => (state.value = next));
void greet();
