// The part of Electron's API that the shell uses. The window is a page in the test's Chromium, reached through this
// process's channel to its parent, which clones messages as Electron's IPC does.
import { EventEmitter } from 'node:events';

const nothing = () => undefined;
const emitter = (members) => Object.assign(new EventEmitter(), members);
const handlers = new Map();

const contents = emitter({
  mainFrame: {},
  isDestroyed: () => false,
  send: (channel, message) => process.send?.({ channel, message }, nothing),
  setWindowOpenHandler: nothing,
  session: { setPermissionRequestHandler: nothing, setPermissionCheckHandler: nothing },
});

process.on('message', async ({ id, channel, words }) => {
  const reply = await handlers.get(channel)({ sender: contents, senderFrame: contents.mainFrame }, ...words);
  process.send({ id, reply });
});

// Electron's process lives until it is told to quit.
setInterval(nothing, 2 ** 30);

export const app = emitter({ isPackaged: false, whenReady: async () => undefined, exit: (code) => process.exit(code) });
export const ipcMain = { handle: (channel, handler) => handlers.set(channel, handler) };
export const Menu = { buildFromTemplate: nothing, setApplicationMenu: nothing };
export const Notification = { isSupported: () => false };
export const [dialog, nativeTheme, screen] = [{}, {}, {}];

export class BrowserWindow extends EventEmitter {
  webContents = contents;
  isFocused = () => true;

  constructor({ webPreferences }) {
    super();
    this.loadFile = async (file) => process.send?.({ file, preload: webPreferences.preload });
  }
}
