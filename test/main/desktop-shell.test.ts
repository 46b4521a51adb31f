// The shell against a mock of Electron, which shows what the shell asks for but not that Electron grants it.
import { EventEmitter } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { runInNewContext } from 'node:vm';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { lockHolder } from '../../src/engine/experiment/lock.ts';
import { CALL_CHANNEL, EXPERIMENT_SWITCH, READY_LINE } from '../../src/main/desktop/channels.ts';
import { PATIENCE, smallTwin } from '../console/support.ts';
import { scratchFolder } from '../support/scratch.ts';

const scratch = scratchFolder();
vi.stubEnv('WINDLASS_DATA', scratch('data'));
const folder = await smallTwin(scratch('twin'), { cycles: 10_000 });

const emitter = (members) => Object.assign(new EventEmitter(), members);
const constructing = (made) =>
  vi.fn(function () {
    return made;
  });

const ipcRenderer = new EventEmitter();
const contents = emitter({
  mainFrame: {},
  isDestroyed: () => false,
  send: (channel, message) => ipcRenderer.emit(channel, { sender: ipcRenderer }, message),
  setWindowOpenHandler: vi.fn(),
  session: { setPermissionRequestHandler: vi.fn(), setPermissionCheckHandler: vi.fn() },
});
const MOVED = { x: 10, y: 20, width: 1500, height: 900 };
const window = emitter({
  webContents: contents,
  loadFile: vi.fn(async () => undefined),
  ...Object.fromEntries(['maximize', 'close', 'flashFrame', 'isDestroyed', 'isFocused'].map((name) => [name, vi.fn()])),
  getNormalBounds: () => MOVED,
  isMaximized: () => false,
});
const notification = emitter({ show: vi.fn() });
const electron = {
  app: emitter({
    whenReady: async () => undefined,
    setAppUserModelId: vi.fn(),
    exit: vi.fn(),
  }),
  BrowserWindow: constructing(window),
  Notification: Object.assign(constructing(notification), { isSupported: () => true }),
  Menu: { buildFromTemplate: (template) => template, setApplicationMenu: vi.fn() },
  dialog: { showOpenDialog: vi.fn(), showSaveDialog: vi.fn(), showMessageBox: vi.fn() },
  ipcMain: { handle: vi.fn() },
  nativeTheme: {},
  screen: { getDisplayMatching: () => ({ workArea: { x: 0, y: 0, width: 1920, height: 1050 } }) },
};
vi.doMock('electron', () => electron);

const event = { sender: contents, senderFrame: contents.mainFrame };
const handle = (...words) => new Map(electron.ipcMain.handle.mock.calls).get(CALL_CHANNEL)(...words);
const options = () => electron.BrowserWindow.mock.calls[0][0];
const page = {};
const require = vi.fn(() => ({
  contextBridge: { exposeInMainWorld: (name, api) => (page[name] = api) },
  ipcRenderer: Object.assign(ipcRenderer, {
    invoke: (channel, ...words) => channel === CALL_CHANNEL && handle(event, ...words),
  }),
  webUtils: { getPathForFile: (file) => `/dropped/${file.name}` },
}));

function tryClosing() {
  const preventDefault = vi.fn();
  window.emit('close', { preventDefault });
  return preventDefault.mock.calls.length === 0;
}

beforeAll(async () => {
  mkdirSync(scratch('data'));
  const onLostScreen = { x: 2500, y: 100, width: 1400, height: 1200, maximised: true };
  writeFileSync(scratch('data', 'console.json'), JSON.stringify({ theme: 'dark', window: onLostScreen }));
  process.argv.push('--no-sandbox', `--${EXPERIMENT_SWITCH}=${folder.path}`);
  const log = vi.spyOn(console, 'log').mockReturnValue();
  await import('../../src/main/desktop/main.ts');
  await vi.waitFor(() => expect(log).toHaveBeenCalledWith(READY_LINE), PATIENCE);
  runInNewContext(readFileSync(options().webPreferences.preload, 'utf8'), { require });
});
afterAll(async () => {
  electron.app.emit('will-quit', { preventDefault: vi.fn() });
  await vi.waitFor(() => expect(electron.app.exit).toHaveBeenCalledWith(0), PATIENCE);
});

it('shows the built page in a sandbox that it cannot leave', () => {
  expect(readFileSync(window.loadFile.mock.calls[0][0], 'utf8')).toContain("default-src 'none'; script-src 'self';");
  expect(options().webPreferences).toMatchObject({ sandbox: true, contextIsolation: true, nodeIntegration: false });
  expect(contents.setWindowOpenHandler.mock.calls[0][0]()).toEqual({ action: 'deny' });
  const [preventDefault, answer] = [vi.fn(), vi.fn()];
  contents.emit('will-navigate', { preventDefault });
  contents.session.setPermissionRequestHandler.mock.calls[0][0](contents, 'media', answer);
  expect([preventDefault.mock.calls.length, answer.mock.calls]).toEqual([1, [[false]]]);
});

it('answers the built preload, a lone CommonJS script, from the main frame only', async () => {
  expect(require.mock.calls).toEqual([['electron']]);
  expect(await page.windlass.call('state', {})).toMatchObject({ result: { experiment: { path: folder.path } } });
  expect(page.windlass.pathOf({ name: 'a.csv' })).toBe('/dropped/a.csv');
  for (const stranger of [{ sender: {} }, { senderFrame: {} }, { senderFrame: null }]) {
    expect(await handle({ ...event, ...stranger }, 'state', {})).toHaveProperty('error');
  }
});

it('opens as it was left, within the screen that there is, and remembers where it is closed', () => {
  expect(options()).toMatchObject({ width: 1400, height: 1050 });
  expect([options().x, window.maximize.mock.calls.length, electron.nativeTheme.themeSource]).toEqual([
    undefined,
    1,
    'dark',
  ]);
  expect(tryClosing()).toBe(true);
  expect(JSON.parse(readFileSync(scratch('data', 'console.json'))).window).toEqual({ ...MOVED, maximised: false });
});

it("passes a menu's command to the page, without the event", () => {
  const heard = vi.fn();
  page.windlass.onCommand(heard);
  const { submenu } = electron.Menu.setApplicationMenu.mock.calls[0][0].find(({ label }) => label === 'Run');
  submenu.find(({ accelerator }) => accelerator === 'CmdOrCtrl+Shift+Enter').click();
  expect(heard.mock.calls).toEqual([['step']]);
});

it('asks for paths with native dialogs', async () => {
  const { showOpenDialog, showSaveDialog } = electron.dialog;
  showOpenDialog.mockResolvedValue({ canceled: false, filePaths: ['/a', '/b'] });
  showSaveDialog.mockResolvedValue({ canceled: true, filePath: '' });
  expect((await page.windlass.call('catalogue', {})).result.hasNativeDialogs).toBe(true);
  expect(await page.windlass.call('choosePath', { title: 'Reports', kind: 'files' })).toEqual({ result: ['/a', '/b'] });
  expect(showOpenDialog).toHaveBeenCalledWith(window, {
    title: 'Reports',
    properties: ['openFile', 'multiSelections'],
  });
  expect(await page.windlass.call('choosePath', { title: 'Out', kind: 'save', from: '/c.nc' })).toEqual({ result: [] });
});

it('warns on quitting mid-run, and notifies of a run that fails', async () => {
  const { showMessageBox } = electron.dialog;
  await page.windlass.call('start', {});
  for (const response of [0, 1]) {
    showMessageBox.mockResolvedValue({ response });
    expect(tryClosing()).toBe(false);
    await new Promise(setImmediate);
    expect(window.close).toHaveBeenCalledTimes(response);
  }
  expect(tryClosing()).toBe(true);

  await expect.poll(() => existsSync(scratch('twin', 'run.lock')) && lockHolder(folder.path), PATIENCE).toBeTruthy();
  process.kill(lockHolder(folder.path).pid, 'SIGKILL');
  await vi.waitFor(() => expect(notification.show).toHaveBeenCalledOnce(), PATIENCE);
  expect(electron.Notification.mock.calls[0][0]).toEqual({
    title: 'The run of twin has failed',
    body: expect.stringContaining('SIGKILL'),
  });
});
