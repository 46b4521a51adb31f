// Runs sandboxed. The page gets these functions, and nothing else of Electron.
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { DesktopTransport } from '../service/contract.ts';
import { CALL_CHANNEL, COMMAND_CHANNEL, STATE_CHANNEL } from './channels.ts';

// A listener never sees the event, whose `sender` would give it all of IPC.
contextBridge.exposeInMainWorld('windlass', {
  call: (method, request) => ipcRenderer.invoke(CALL_CHANNEL, method, request),
  onState: (listener) => void ipcRenderer.on(STATE_CHANNEL, (_event, state) => listener(state)),
  onCommand: (listener) => void ipcRenderer.on(COMMAND_CHANNEL, (_event, name) => listener(name)),
  pathOf: (file) => webUtils.getPathForFile(file),
} satisfies DesktopTransport<File>);
