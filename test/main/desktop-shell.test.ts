// The shell against a mock of Electron, which shows what the shell asks for but not that Electron grants it.
import { EventEmitter } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { CALL_CHANNEL, READY_LINE } from '../../src/main/desktop/channels.ts';
import { PATIENCE } from '../console/support.ts';

const contents = Object.assign(new EventEmitter(), {
  mainFrame: {},
  setWindowOpenHandler: vi.fn(),
  session: { setPermissionRequestHandler: vi.fn() },
});
const loadFile = vi.fn(async () => undefined);
const BrowserWindow = vi.fn(function () {
  return Object.assign(new EventEmitter(), { webContents: contents, loadFile });
});
const app = Object.assign(new EventEmitter(), {
  whenReady: async () => undefined,
  commandLine: { getSwitchValue: () => '', hasSwitch: () => false },
  quit: vi.fn(),
});
const ipcMain = { handle: vi.fn() };
vi.doMock('electron', () => ({ app, BrowserWindow, ipcMain, nativeTheme: {} }));

beforeAll(async () => {
  const log = vi.spyOn(console, 'log').mockReturnValue();
  await import('../../src/main/desktop/main.ts');
  await vi.waitFor(() => expect(log).toHaveBeenCalledWith(READY_LINE), PATIENCE);
});
afterAll(async () => {
  app.emit('window-all-closed');
  await vi.waitFor(() => expect(app.quit).toHaveBeenCalled(), PATIENCE);
});

const preferences = () => BrowserWindow.mock.calls[0][0].webPreferences;

it('shows the built page in a sandbox that it cannot leave', () => {
  expect(existsSync(loadFile.mock.calls[0][0])).toBe(true);
  expect(preferences()).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
  expect(contents.setWindowOpenHandler.mock.calls[0][0]()).toEqual({ action: 'deny' });
  const preventDefault = vi.fn();
  contents.emit('will-navigate', { preventDefault });
  expect(preventDefault).toHaveBeenCalled();
});

it('answers the built preload, a lone CommonJS script, from the main frame only', async () => {
  const handle = new Map(ipcMain.handle.mock.calls).get(CALL_CHANNEL);
  const event = { sender: contents, senderFrame: contents.mainFrame };
  const page = {};
  const electron = {
    contextBridge: { exposeInMainWorld: (name, api) => (page[name] = api) },
    ipcRenderer: { invoke: (channel, ...words) => channel === CALL_CHANNEL && handle(event, ...words) },
  };
  const require = vi.fn(() => electron);
  runInNewContext(readFileSync(preferences().preload, 'utf8'), { require });
  expect(require.mock.calls).toEqual([['electron']]);
  expect(await page.windlass.call('state', {})).toMatchObject({ result: { experiment: null } });
  for (const stranger of [{ sender: {} }, { senderFrame: {} }]) {
    expect(await handle({ ...event, ...stranger }, 'state', {})).toHaveProperty('error');
  }
});
