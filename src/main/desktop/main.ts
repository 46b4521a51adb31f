// Electron's entry point.
import { app, dialog } from 'electron';
import { messageOf } from '../../engine/errors.ts';
import { ConsoleService } from '../service/service.ts';
import { READY_LINE } from './channels.ts';
import { openingOf, settleIn } from './host.ts';
import { tellIfUnsandboxed } from './sandbox.ts';
import { openWindow } from './window.ts';

/** The `appId` of the installer, without which Windows shows no notification. */
const APP_ID = 'org.windlass.console';

async function open(): Promise<void> {
  if (process.platform === 'win32') app.setAppUserModelId(app.isPackaged ? APP_ID : process.execPath);
  const { path, start } = openingOf(process.argv.slice(1));
  settleIn();
  const service = new ConsoleService({ path });
  const quit = (): void => void service.close().finally(() => app.exit(0));
  // Closing the window leads here, and so does Quit, which skips "window-all-closed". A run must end before the app does.
  app.once('will-quit', (event) => {
    event.preventDefault();
    quit();
  });
  // Electron's own answer to a signal is to close the window, which in mid-run asks a question that nobody may see.
  // Its handlers are set before it is ready, so these take their place.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, quit);
  await openWindow(service);
  console.log(READY_LINE);
  tellIfUnsandboxed((notice) => void dialog.showMessageBox({ type: 'warning', ...notice }));
  // Not earlier: if the window fails, the browser's console must find the folder unlocked.
  if (start) service.startIfUnfinished();
}

// Not awaited: Electron becomes ready only after its entry module has finished.
app
  .whenReady()
  .then(open)
  .catch((error: unknown) => {
    console.error(messageOf(error));
    // An installed app has no terminal to say it in.
    if (app.isPackaged) dialog.showErrorBox('Windlass cannot start', messageOf(error));
    app.exit(1);
  });
