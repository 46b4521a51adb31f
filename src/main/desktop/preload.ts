// Runs sandboxed. The page gets these two functions, and nothing else of Electron.
import { contextBridge, ipcRenderer } from 'electron';
import type { ConsoleState, Transport } from '../service/contract.ts';
import { CALL_CHANNEL, STATE_CHANNEL } from './channels.ts';

contextBridge.exposeInMainWorld('windlass', {
  call: (method, request) => ipcRenderer.invoke(CALL_CHANNEL, method, request),
  onState: (listener) => void ipcRenderer.on(STATE_CHANNEL, (_event, state: ConsoleState) => listener(state)),
} satisfies Transport);
