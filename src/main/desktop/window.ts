import { BrowserWindow, ipcMain, nativeTheme } from 'electron';
import { packageFile } from '../../engine/paths.ts';
import type { Reply } from '../service/contract.ts';
import type { ConsoleService } from '../service/service.ts';
import { CALL_CHANNEL, STATE_CHANNEL } from './channels.ts';

/** Opens the console's window and joins it to the service. Settles once the page has loaded. */
export function openWindow(service: ConsoleService): Promise<void> {
  const window = new BrowserWindow({
    title: 'Windlass',
    width: 1280,
    height: 800,
    minWidth: 960,
    minHeight: 600,
    autoHideMenuBar: true,
    // The page's own background, so that a dark desktop sees no white flash.
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14181d' : '#f1f3f5',
    webPreferences: {
      preload: packageFile('out', 'preload', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      // It would fetch dictionaries from the network.
      spellcheck: false,
    },
  });
  const contents = window.webContents;
  contents.on('will-navigate', (event) => event.preventDefault());
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.session.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));

  // The main frame cannot navigate, so it is always the console's own page.
  ipcMain.handle(CALL_CHANNEL, async ({ sender, senderFrame }, method: unknown, request: unknown): Promise<Reply> => {
    if (sender === contents && senderFrame === contents.mainFrame) return service.call(method, request);
    return { error: "Only the console's own page may call the service." };
  });
  const unsubscribe = service.subscribe((state) => {
    if (!contents.isDestroyed()) contents.send(STATE_CHANNEL, state);
  });
  window.on('closed', unsubscribe);
  return window.loadFile(packageFile('out', 'renderer', 'index.html'));
}
