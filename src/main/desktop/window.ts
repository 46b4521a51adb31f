import { BrowserWindow, ipcMain, nativeTheme, Notification, screen, type WebContents } from 'electron';
import { DARK, LIGHT } from '../../common/palette.ts';
import { packageFile } from '../../engine/paths.ts';
import type { ConsoleState, Reply } from '../service/contract.ts';
import type { Remembered } from '../service/preferences.ts';
import type { ConsoleService } from '../service/service.ts';
import { CALL_CHANNEL, COMMAND_CHANNEL, STATE_CHANNEL } from './channels.ts';
import { confirmQuit, pathDialogOn } from './dialogs.ts';
import { installMenu } from './menu.ts';

/** A window that was on a screen which is no longer there opens in the middle of this one. */
function boundsFrom(remembered: Remembered['window']) {
  if (!remembered) return { width: 1280, height: 800, useContentSize: true };
  const { x, y, width, height } = remembered;
  const area = screen.getDisplayMatching({ x, y, width, height }).workArea;
  const isInSight =
    x < area.x + area.width - 100 && x + width > area.x + 100 && y >= area.y && y < area.y + area.height - 100;
  return { ...(isInSight && { x, y }), width: Math.min(width, area.width), height: Math.min(height, area.height) };
}

/** IPC would keep NaN and undefined, which JSON does not. The page gets the same values as it does in a browser. */
const asJson = <Data>(data: Data): Data => JSON.parse(JSON.stringify(data));

function confine(contents: WebContents): void {
  contents.on('will-navigate', (event) => event.preventDefault());
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.session.setPermissionRequestHandler((_contents, _permission, answer) => answer(false));
  contents.session.setPermissionCheckHandler(() => false);
}

function askBeforeClosing(window: BrowserWindow, service: ConsoleService): void {
  let isConfirmed = false;
  window.on('close', (event) => {
    service.preferences.change({ window: { ...window.getNormalBounds(), maximised: window.isMaximized() } });
    const { run, tool } = service.state;
    if (isConfirmed || (!run && tool?.status !== 'running')) return;
    event.preventDefault();
    void confirmQuit(window).then((answer) => {
      isConfirmed = answer;
      if (answer && !window.isDestroyed()) window.close();
    });
  });
}

/** Gives the listener that tells the desktop when a run has ended in failure. */
function failureNotifier(window: BrowserWindow): (state: ConsoleState) => void {
  let wasRunning = false;
  // Kept, because a notification that has been collected no longer reports a click.
  let notification: Notification;
  return ({ run, failure, experiment }) => {
    const hasFailed = wasRunning && !run && failure;
    wasRunning = Boolean(run);
    if (!hasFailed) return;
    if (!window.isFocused()) window.flashFrame(true);
    if (!Notification.isSupported()) return;
    notification = new Notification({
      title: `The run of ${experiment?.name} has failed`,
      body: failure.split('\n')[0],
    });
    notification.on('click', () => window.isDestroyed() || window.show());
    notification.show();
  };
}

/** Opens the console's window and joins it to the service. Settles once the page has loaded. */
export function openWindow(service: ConsoleService): Promise<void> {
  const { theme, window: remembered } = service.preferences.values;
  nativeTheme.themeSource = theme;
  const window = new BrowserWindow({
    title: 'Windlass',
    ...boundsFrom(remembered),
    minWidth: 1100,
    minHeight: 680,
    // The page's own background, so that a dark desktop sees no white flash.
    backgroundColor: (nativeTheme.shouldUseDarkColors ? DARK : LIGHT).page,
    webPreferences: {
      preload: packageFile('out', 'preload', 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      // It would fetch dictionaries from the network.
      spellcheck: false,
    },
  });
  if (remembered?.maximised) window.maximize();
  const contents = window.webContents;
  const send = (channel: string, message: unknown): void =>
    void (contents.isDestroyed() || contents.send(channel, message));
  confine(contents);
  askBeforeClosing(window, service);
  installMenu((name) => send(COMMAND_CHANNEL, name));
  service.pathDialog = pathDialogOn(window);
  window.on('focus', () => window.flashFrame(false));
  // The run is another process, and goes on while the page is loaded again.
  contents.on('render-process-gone', (_event, { reason }) => {
    if (['crashed', 'oom', 'killed', 'abnormal-exit', 'memory-eviction'].includes(reason))
      setTimeout(() => contents.isDestroyed() || contents.reload(), 1000);
  });

  // The main frame cannot navigate, so it is always the console's own page.
  ipcMain.handle(CALL_CHANNEL, async ({ sender, senderFrame }, method: unknown, request: unknown): Promise<Reply> => {
    if (sender === contents && senderFrame === contents.mainFrame) return asJson(await service.call(method, request));
    return { error: "Only the console's own page may call the service." };
  });
  const notify = failureNotifier(window);
  const unsubscribe = service.subscribe((state) => {
    if (nativeTheme.themeSource !== state.theme) nativeTheme.themeSource = state.theme;
    send(STATE_CHANNEL, asJson(state));
    notify(state);
  });
  window.on('closed', unsubscribe);
  return window.loadFile(packageFile('out', 'renderer', 'index.html'));
}
